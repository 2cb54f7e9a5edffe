import { DurableObject } from 'cloudflare:workers'
import { GrantCache } from '../access/grant-cache.ts'
import { type Grants, loadGrants, type StoreGrant } from '../access/grants.ts'
import type { AccountPrincipal } from '../access/principal.ts'
import { type Seat, standingOf } from '../access/standing.ts'
import { configOf } from '../config.ts'
import type { Client, Env } from '../context.ts'
import type { ErrorCode } from '../errors.ts'
import { Budget } from '../limits/budget.ts'
import { takeHit, type Verdict } from '../limits/sliding-window.ts'
import { randomToken } from '../secrets.ts'
import { openDatabase } from '../storage/database.ts'
import { DAY, MINUTE, SECOND } from '../time.ts'
import type { Area, Delivery } from '../vocabulary.ts'
import { isGenuine, type RefreshToken, writeRefreshToken } from './refresh-tokens.ts'
import { lapsesAt, type Session, SessionBook } from './session-book.ts'

/** Refusals are returned, not thrown: whatever an object throws is taken for an outage. */
export type Answer<T> = { ok: T } | { refused: ErrorCode } | { overLimit: Verdict }

export interface Issued {
  principal: AccountPrincipal
  delivery: Delivery
  /** Absent when only the seat changed. */
  refresh?: { token: string; lapsesAt: number }
}

export type Opening = Seat & Pick<Session, 'method' | 'delivery' | 'rememberMe' | 'epoch' | 'client'>
/** Where a token is being presented. The store is null on a host that has none. */
export type Venue = { area: Area; storeId: string | null }
export type Ended = Pick<Session, 'id' | 'area' | 'storeId'>
export type Device = Pick<Session, 'id' | 'area' | 'client' | 'createdAt' | 'lastUsedAt'>

/**
 * One for each account: its sessions, a cached copy of its grants and its request budget.
 * The only wait is for grants. Each decision is then made and stored in one turn, so racing calls cannot interleave.
 */
export class AccountObject extends DurableObject<Env> {
  readonly #sessions = new SessionBook(this.ctx.storage.kv)
  readonly #budget = new Budget(this.ctx.storage.kv)
  // With no session there is no alarm to clear the copy, so it is not stored.
  readonly #grants = new GrantCache<Grants | null>(this.ctx.storage.kv, () => this.#sessions.live().length > 0)

  /** The one hop of an authorised request. */
  authorize(accountId: string, seat: Seat): Promise<Answer<AccountPrincipal>> {
    return this.#withGrants(accountId, (grants) => {
      if (grants && !grants.isActive) return { refused: 'USER_NOT_ACTIVE' }
      const session = this.#current(grants, seat.sessionId)
      if (!grants || session?.area !== seat.area) return { refused: 'INVALID_TOKEN' }

      const config = configOf(this.env)
      const standing = standingOf(grants, seat, session, config)
      if ('refused' in standing) return standing
      const overLimit = this.#budget.spend(config, grants.profile.role)
      if (overLimit) return { overLimit }

      if (Date.now() - session.lastUsedAt >= MINUTE) this.#sessions.save({ ...session, lastUsedAt: Date.now() })
      return { ok: standing.principal }
    })
  }

  async open(accountId: string, opening: Opening): Promise<Answer<Issued>> {
    // The caller has just read the account, and may have seen a change whose invalidation is still on its way.
    const isBehind = await this.#withGrants(accountId, (grants) => (grants?.profile.sessionEpoch ?? -1) < opening.epoch)
    if (isBehind) this.#grants.invalidate()

    const answer = await this.#withGrants(accountId, (grants): Answer<Issued> => {
      // The password was changed while this one was being checked.
      if (grants?.profile.sessionEpoch !== opening.epoch) return { refused: 'INVALID_CREDENTIALS' }

      const { sessionId: id, ...chosen } = opening
      const now = Date.now()
      const times = { createdAt: now, rotatedAt: now, lastUsedAt: now }
      const session = { ...chosen, ...times, id, secret: randomToken(), generation: 0, refreshHits: [] }
      const standing = standingOf(grants, opening, session, configOf(this.env))
      if ('refused' in standing) return standing

      this.#sessions.removeWhere((other) => !this.#current(grants, other.id))
      this.#sessions.add(session)
      return { ok: issue(standing.principal, session) }
    })
    if ('ok' in answer) await this.#scheduleSweep()
    return answer
  }

  async refresh(token: RefreshToken, venue: Venue, client: Client): Promise<Answer<Issued | { replayed: Ended }>> {
    // Checked before grants are loaded, so that made-up tokens cost no SQL.
    if (!this.#presented(token, venue)) return { refused: 'INVALID_REFRESH_TOKEN' }

    return this.#withGrants(token.accountId, (grants) => {
      if (grants && !grants.isActive) return { refused: 'USER_NOT_ACTIVE' }
      const session = this.#current(grants, token.sessionId)
      if (!grants || !session) return { refused: 'INVALID_REFRESH_TOKEN' }

      const config = configOf(this.env)
      const now = Date.now()
      const behind = session.generation - token.generation
      const isRacer = behind === 1 && now - session.rotatedAt < config.REFRESH_GRACE_SECONDS * SECOND
      if (behind !== 0 && !isRacer) return { ok: { replayed: this.#end(session) } }

      const standing = standingOf(grants, { ...session, sessionId: session.id }, session, config)
      if ('refused' in standing) return standing
      // A racer changes nothing, so it is not counted: a refusal could push it past the grace.
      if (isRacer) return { ok: issue(standing.principal, session) }

      const limit = { max: config.RATE_LIMIT_REFRESH, windowMs: config.RATE_LIMIT_WINDOW_SECONDS * SECOND }
      const verdict = takeHit(session.refreshHits, limit, now)
      if (!verdict.allowed) return { overLimit: verdict }

      const rotated = { ...session, generation: session.generation + 1, rotatedAt: now, lastUsedAt: now, client }
      this.#sessions.save(rotated)
      return { ok: issue(standing.principal, rotated) }
    })
  }

  /** Moves a session to another store or platform, where refreshes then keep it. */
  reseat(accountId: string, seat: Seat): Promise<Answer<Issued>> {
    return this.#withGrants(accountId, (grants) => {
      const session = this.#current(grants, seat.sessionId)
      if (!grants || !session) return { refused: 'INVALID_TOKEN' }
      const standing = standingOf(grants, seat, session, configOf(this.env))
      if ('refused' in standing) return standing

      this.#sessions.save({ ...session, storeId: seat.storeId, platformId: seat.platformId })
      return { ok: { principal: standing.principal, delivery: session.delivery } }
    })
  }

  /** Needs no grants, so signing out works while SQL is down. */
  end(sessionId: string): Ended | null {
    const session = this.#sessions.find(sessionId)
    return session ? this.#end(session) : null
  }

  endByToken(token: RefreshToken, venue: Venue): Ended | null {
    const session = this.#presented(token, venue)
    return session ? this.#end(session) : null
  }

  devices(accountId: string): Promise<Device[]> {
    return this.#withGrants(accountId, (grants) =>
      this.#sessions
        .live()
        .filter(({ id }) => this.#current(grants, id))
        .map(({ id, area, client, createdAt, lastUsedAt }) => ({ id, area, client, createdAt, lastUsedAt })),
    )
  }

  stores(accountId: string): Promise<StoreGrant[]> {
    return this.#withGrants(accountId, (grants) => grants?.stores ?? [])
  }

  invalidate(): void {
    this.#grants.invalidate()
  }

  async erase(): Promise<void> {
    this.#grants.invalidate()
    this.#sessions.removeWhere(() => true)
    await this.ctx.storage.deleteAll()
  }

  override async alarm(): Promise<void> {
    this.#sessions.removeWhere((session) => lapsesAt(session) <= Date.now())
    await (this.#sessions.live().length === 0 ? this.erase() : this.#scheduleSweep())
  }

  #withGrants<R>(accountId: string, use: (grants: Grants | null) => R): Promise<R> {
    return this.#grants.with(() => loadGrants(openDatabase(this.env.DB, configOf(this.env)), accountId), use)
  }

  /** The session, unless it has lapsed or a change to the account has ended it. */
  #current(grants: Grants | null, id: string): Session | undefined {
    const session = this.#sessions.find(id)
    if (!grants || !session) return undefined
    return session.epoch >= grants.profile.sessionEpoch || id === grants.sparedSessionId ? session : undefined
  }

  /** The session of a genuine token, of any generation, shown in its own area and store. */
  #presented(token: RefreshToken, venue: Venue): Session | undefined {
    const session = this.#sessions.find(token.sessionId)
    const isHere = session?.area === venue.area && (venue.storeId === null || venue.storeId === session.storeId)
    return isHere && isGenuine(token, session.secret) ? session : undefined
  }

  #end({ id, area, storeId }: Session): Ended {
    this.#sessions.remove(id)
    return { id, area, storeId }
  }

  #scheduleSweep(): Promise<void> {
    return this.ctx.storage.setAlarm(Math.min(...this.#sessions.live().map(lapsesAt), Date.now() + 30 * DAY))
  }
}

function issue(principal: AccountPrincipal, session: Session): Issued {
  const refresh = { token: writeRefreshToken(principal.id, session), lapsesAt: lapsesAt(session) }
  return { principal, delivery: session.delivery, refresh }
}
