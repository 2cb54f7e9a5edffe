import { eq } from 'drizzle-orm'
import { invalidate } from '../access/invalidation.ts'
import { type AccountPrincipal, areaRules, placeOf } from '../access/principal.ts'
import type { AuditEntry, Context } from '../context.ts'
import { failure } from '../errors.ts'
import { allowMail, mail } from '../mail/send.ts'
import { type Change, commit, commitUnless, type Precondition } from '../storage/commit.ts'
import { anyRow, type Write } from '../storage/database.ts'
import { type Account, accounts } from '../storage/schema/accounts.ts'
import type { Platform } from '../storage/schema/tenancy.ts'
import { accountPages, linkTo, staffPages } from '../tenancy/urls.ts'
import { DAY, HOUR } from '../time.ts'
import {
  actorOf,
  assertOffered,
  type Door,
  deleteOtherWaysIn,
  endingSessions,
  findByLogin,
  realmOf,
  senderOf,
  stillSignedIn,
  storeIdOf,
} from './accounts.ts'
import { confirmPassword } from './credentials.ts'
import { deviceTokenFor } from './known-devices.ts'
import { createLink, deleteLinks, openLink } from './links.ts'
import { hashPassword } from './passwords.ts'

type MailedLink = Required<Pick<Change, 'writes' | 'jobs'>>

async function passwordLink(ctx: Context, door: Door, account: Account): Promise<MailedLink> {
  const link = createLink(ctx, { purpose: 'reset_password', area: door.area, account, lifetime: HOUR })
  const url = linkTo(accountPages(ctx.config, door.site, door.area), 'reset', link.token)
  const letter = await mail(ctx, account.email, { kind: 'reset_password', url }, senderOf(door, account))
  return { writes: [link.write], jobs: [letter] }
}

/** For new staff, who choose their first password through the area's reset route. */
export async function activationLink(
  ctx: Context,
  platform: Platform,
  area: 'admin' | 'merchant',
  account: { id: string; email: string },
): Promise<MailedLink> {
  const link = createLink(ctx, { purpose: 'reset_password', area, account, lifetime: 7 * DAY })
  const url = linkTo(staffPages(ctx.config, platform, area), 'activate', link.token)
  const sender = { name: platform.name, store: null, language: platform.defaultLanguage }
  return { writes: [link.write], jobs: [await mail(ctx, account.email, { kind: 'activate', url }, sender)] }
}

/** The caller learns nothing of whether the address is known: both paths count, read and store. */
export async function forgotPassword(ctx: Context, door: Door, email: string): Promise<void> {
  assertOffered(door, 'password')
  const known = await findByLogin(ctx, realmOf(door), email)
  const account = known?.isActive && areaRules[door.area].roles.includes(known.role) ? known : undefined
  await mailResetLink(ctx, door, email, account)
}

export async function mailResetLink(
  ctx: Context,
  door: Door,
  email: string,
  account: Account | undefined,
): Promise<void> {
  const realm = realmOf(door)
  const isProven = account !== undefined && account.emailVerifiedAt !== null
  // Areas count apart, or requests at one that sends nothing could use up the mail of the one that does.
  const counted = { to: email, kind: 'reset_password', realm: `${realm} ${door.area}`, isProven } as const
  if (!(await allowMail(ctx, counted)).allowed) return

  const audit = { action: 'password.forgot', target: account ? actorOf(account) : null, storeId: storeIdOf(door) }
  if (!account) return commit(ctx, { audit })
  const erased = failure('EDIT_CONFLICT')
  const requires: Precondition[] = [[anyRow(accounts, eq(accounts.id, account.id)), erased]]
  await commitUnless(ctx, erased, { requires, audit, ...(await passwordLink(ctx, door, account)) })
}

/**
 * Ends every session, and removes the passkeys and linked identities that an intruder may have left.
 * It signs nobody in, so a second factor still stands. Returns a device token.
 */
export async function resetPassword(ctx: Context, door: Door, token: string, password: string): Promise<string> {
  const { account, isUnused } = await openLink(ctx, door, 'reset_password', token)
  const audit = { action: 'password.reset', actor: actorOf(account), storeId: storeIdOf(door) }
  return setPassword(ctx, door, account, {
    password,
    requires: isUnused,
    sparedSessionId: null,
    audit,
    writes: deleteOtherWaysIn(ctx, account.id),
  })
}

/** Ends the other sessions. Returns a device token. */
export async function changePassword(
  ctx: Context,
  door: Door,
  principal: AccountPrincipal,
  input: { current_password?: string; password: string },
): Promise<string> {
  const account = await confirmPassword(ctx, principal, input.current_password)
  return setPassword(ctx, door, account, {
    password: input.password,
    requires: stillSignedIn(principal),
    sparedSessionId: principal.sessionId,
    audit: { action: 'password.change', ...placeOf(principal) },
  })
}

async function setPassword(
  ctx: Context,
  door: Door,
  account: Account,
  change: {
    password: string
    requires: Precondition
    writes?: Write[]
    sparedSessionId: string | null
    audit: Omit<AuditEntry, 'target'>
  },
): Promise<string> {
  const passwordVersion = account.passwordVersion + 1
  const columns = {
    passwordHash: await hashPassword(ctx.config, change.password),
    passwordVersion,
    // A mailed link proves the address as well as a verification does.
    emailVerifiedAt: account.emailVerifiedAt ?? Date.now(),
    isContested: false,
    ...endingSessions(change.sparedSessionId),
  }
  const wasInUse = account.passwordHash !== null && account.emailVerifiedAt !== null
  const notices = wasInUse
    ? [await mail(ctx, account.email, { kind: 'password_changed' }, senderOf(door, account))]
    : []
  await commit(ctx, {
    requires: [change.requires],
    writes: [
      ctx.db.update(accounts).set(columns).where(eq(accounts.id, account.id)),
      deleteLinks(ctx, account.id),
      ...(change.writes ?? []),
    ],
    audit: { ...change.audit, target: actorOf(account) },
    jobs: [invalidate({ accountIds: [account.id] }), ...notices],
  })
  return deviceTokenFor(ctx.config, { id: account.id, passwordVersion })
}
