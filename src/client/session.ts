import type { Me, Tokens } from './models.ts'
import { type LintelError, readReply } from './replies.ts'
import { joinTabs, noTabs, type Tabs } from './tabs.ts'
import type { ClientOptions, SavedSession } from './types.ts'

/** Only these end a session. An outage, a rate limit or a proxy's page says nothing about it. */
const SESSION_OVER =
  /^(INVALID_REFRESH_TOKEN|USER_NOT_ACTIVE|STORE_ACCESS_DENIED|INACTIVE_STORE_MEMBERSHIP|INSUFFICIENT_PERMISSIONS|ADMIN_REQUIRED)$/

export function jsonRequest(method: string, body: object): RequestInit {
  return { method, headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(body) }
}

/** The tokens of one client, and how they are renewed and shared. */
export class Session {
  readonly listeners = new Set<(user: Me | null) => void>()
  readonly tabs: Tabs
  tokens: Tokens | null | undefined
  user: Me | null | undefined
  /** The store that this client works in, whichever one another tab moves the session to. */
  store: string | undefined
  saved: SavedSession
  readonly #options: ClientOptions
  readonly #api: string
  #renewal: Promise<void> | undefined

  constructor(api: string, options: ClientOptions) {
    this.#api = api
    this.#options = options
    this.store = options.store?.toLowerCase()
    this.saved = options.saved ?? {}
    const hasTabs = options.delivery !== 'body' && globalThis.location
    this.tabs = hasTabs ? joinTabs(`lintel ${api}`, (tokens) => this.adopt(tokens)) : noTabs
  }

  send(request: Request, token = this.tokens?.access_token): Promise<Response> {
    if (token) request.headers.set('Authorization', `Bearer ${token}`)
    return (this.#options.fetch ?? fetch)(request)
  }

  /** A POST that is never retried. */
  async post<Reply>(path: string, body: object): Promise<Reply> {
    return readReply(await this.send(this.request(this.#api + path, jsonRequest('POST', body))))
  }

  request(input: string | URL | Request, init?: RequestInit): Request {
    return new Request(input, { credentials: this.#options.delivery === 'body' ? 'omit' : 'include', ...init })
  }

  get isElsewhere(): boolean {
    return !!this.tokens && !!this.store && this.tokens.user.store?.code !== this.store
  }

  adopt(tokens: Tokens | null): void {
    const isNewUser = tokens?.user.id !== this.user?.id
    this.tokens = tokens
    if (!tokens) this.store = this.#options.store?.toLowerCase()
    else if (this.#options.area === 'store') this.store ??= tokens.user.store?.code

    if (tokens?.refresh_token || (!tokens && this.saved.refresh_token)) {
      this.saved = {
        refresh_token: tokens?.refresh_token,
        device_token: tokens?.device_token ?? this.saved.device_token,
      }
      this.#options.onSave?.(this.saved)
    }
    if (!this.isElsewhere) this.publish(tokens?.user ?? null)
    // Somebody else has signed in, to another store: whoever was here is gone.
    else if (isNewUser && this.user) this.publish(null)
  }

  share(tokens: Tokens | null): void {
    this.tabs.tell(tokens)
    this.adopt(tokens)
  }

  publish(user: Me | null): void {
    if (JSON.stringify(user) === JSON.stringify(this.user)) return
    this.user = user
    for (const listener of this.listeners) listener(user)
  }

  /** Replaces tokens that were refused, unless another call or another tab already has. */
  async renew(refused: Tokens | null | undefined): Promise<void> {
    if (this.tokens !== refused) return
    this.#renewal ??= this.tabs
      .inTurn(() => this.#refresh(refused))
      .finally(() => {
        this.#renewal = undefined
      })
    await this.#renewal
  }

  async #refresh(refused: Tokens | null | undefined): Promise<void> {
    if (this.tokens !== refused) return
    const { refresh_token } = this.saved
    const next =
      this.#options.delivery === 'body' && !refresh_token
        ? null
        : await this.post<Tokens>('/auth/refresh', { refresh_token }).catch((error: LintelError) => {
            if (SESSION_OVER.test(error.code)) return null
            throw error
          })

    // A sign-in or sign-out that happened meanwhile wins. A selection does not: it brings no refresh token.
    if (this.tokens !== refused && (!next || this.tokens?.user.id !== next.user.id)) return
    if (next?.refresh_token && this.saved.refresh_token !== refresh_token) return
    if (next || refused) this.share(next)
    else this.adopt(null)
  }
}
