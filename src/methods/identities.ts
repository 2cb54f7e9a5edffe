import { and, desc, eq } from 'drizzle-orm'
import * as z from 'zod'
import type { CustomerPrincipal } from '../access/principal.ts'
import { actorOf, type Door, findByLogin, realmOf, senderOf } from '../accounts/accounts.ts'
import { confirmPassword } from '../accounts/credentials.ts'
import type { Context } from '../context.ts'
import { type ApiError, failure, found } from '../errors.ts'
import { timestamp } from '../fields.ts'
import { mail } from '../mail/send.ts'
import { commit, type Precondition } from '../storage/commit.ts'
import { anyRow, noRow, type Write } from '../storage/database.ts'
import { newId } from '../storage/ids.ts'
import { type Account, accounts } from '../storage/schema/accounts.ts'
import { identities } from '../storage/schema/methods.ts'
import { iso } from '../time.ts'
import { leavesAWayIn } from './last-way-in.ts'
import { newcomer } from './newcomers.ts'
import type { Claimed } from './oidc.ts'

export const identitySchema = z.object({
  id: z.string(),
  provider_name: z.string(),
  issuer: z.string(),
  subject: z.string(),
  created_at: timestamp,
})
export type IdentityView = z.infer<typeof identitySchema>

export async function listIdentities(ctx: Context, accountId: string): Promise<IdentityView[]> {
  const rows = await ctx.db
    .select()
    .from(identities)
    .where(eq(identities.accountId, accountId))
    .orderBy(desc(identities.id))
  return rows.map(({ id, providerName, issuer, subject, createdAt }) => ({
    id,
    provider_name: providerName,
    issuer,
    subject,
    created_at: iso(createdAt),
  }))
}

function refusal(reason: string, message: string): ApiError {
  return failure('SOCIAL_SIGN_IN_FAILED', { message, details: { reason } })
}

/** The identity's account: the one it is linked to, else the one that has also verified its email, else a new one. */
export async function accountOfIdentity(
  ctx: Context,
  door: Door,
  claimed: Claimed,
  providerName: string,
): Promise<Account> {
  const { issuer, subject, verifiedEmail: email } = claimed
  const realm = realmOf(door)
  const isThisIdentity = [eq(identities.realm, realm), eq(identities.issuer, issuer), eq(identities.subject, subject)]
  const linked = await ctx.db
    .select({ account: accounts })
    .from(identities)
    .innerJoin(accounts, eq(accounts.id, identities.accountId))
    .where(and(...isThisIdentity))
    .get()
  if (linked) return linked.account
  if (!email) throw refusal('provider_email_unverified', `${providerName} has not verified your email address.`)

  const isUnlinked: Precondition = [noRow(identities, ...isThisIdentity), failure('EDIT_CONFLICT')]
  const link = (accountId: string): Write =>
    ctx.db
      .insert(identities)
      .values({ id: newId('idn'), accountId, realm, issuer, subject, providerName, createdAt: Date.now() })

  const account = await findByLogin(ctx, realm, email)
  if (!account) {
    const { id, requires, writes, audit } = await newcomer(ctx, realm, { ...claimed, email }, 'social')
    await commit(ctx, { requires: [isUnlinked, ...requires], writes: [...writes, link(id)], audit })
    return found(await findByLogin(ctx, realm, email), 'EDIT_CONFLICT')
  }

  // A stranger may have registered the address, and would share the account with its holder.
  if (account.emailVerifiedAt === null) {
    throw refusal(
      'account_email_unverified',
      'An account with this address awaits confirming. Confirm it, or reset its password, first.',
    )
  }
  if (!account.isActive) throw failure('USER_NOT_ACTIVE')
  await commit(ctx, {
    requires: [
      isUnlinked,
      [anyRow(accounts, eq(accounts.id, account.id), eq(accounts.email, email)), failure('EDIT_CONFLICT')],
    ],
    writes: [link(account.id)],
    audit: {
      action: 'identity.link',
      actor: actorOf(account),
      target: actorOf(account),
      storeId: realm,
      details: { issuer },
    },
    jobs: [await mail(ctx, email, { kind: 'identity_linked' }, senderOf(door, account))],
  })
  return account
}

export async function unlinkIdentity(
  ctx: Context,
  door: Door,
  customer: CustomerPrincipal,
  id: string,
  password?: string,
): Promise<void> {
  const isTheirs = and(eq(identities.id, id), eq(identities.accountId, customer.id))
  const { issuer } = found(await ctx.db.select().from(identities).where(isTheirs).get(), 'IDENTITY_NOT_FOUND')
  await confirmPassword(ctx, customer, password)
  await commit(ctx, {
    requires: [leavesAWayIn(door, customer.id, id)],
    writes: [ctx.db.delete(identities).where(isTheirs)],
    audit: { action: 'identity.unlink', target: actorOf(customer), storeId: customer.store.id, details: { issuer } },
  })
}
