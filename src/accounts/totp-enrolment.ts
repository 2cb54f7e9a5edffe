import { eq, isNull } from 'drizzle-orm'
import { invalidate } from '../access/invalidation.ts'
import { type AccountPrincipal, placeOf } from '../access/principal.ts'
import type { Context } from '../context.ts'
import { failure } from '../errors.ts'
import { mail } from '../mail/send.ts'
import { seal } from '../secrets.ts'
import { type Change, commit, commitUnless } from '../storage/commit.ts'
import { anyRow } from '../storage/database.ts'
import { type Account, accounts, recoveryCodes } from '../storage/schema/accounts.ts'
import { actorOf, type Door, endingSessions, readOwnAccount, senderOf, stillSignedIn } from './accounts.ts'
import { confirmPassword } from './credentials.ts'
import {
  checkSecondFactor,
  judgeCode,
  recoveryCodeHash,
  type SecondFactor,
  stepOfAccountCode,
  totpSeal,
} from './second-factor.ts'
import { newRecoveryCode, newTotpSecret, totpUri } from './totp.ts'

const RECOVERY_CODES = 10

/** Nothing is asked for at sign-in until a first code confirms that the app has the seed. */
export async function beginEnrolment(
  ctx: Context,
  door: Door,
  principal: AccountPrincipal,
  password: string | undefined,
): Promise<{ secret: string; otpauth_uri: string }> {
  const account = await confirmPassword(ctx, principal, password)
  const isThisAccount = eq(accounts.id, account.id)
  const secret = newTotpSecret()
  const totpSecret = await seal(ctx.config, totpSeal(account.id), secret)
  await commit(ctx, {
    requires: [[anyRow(accounts, isThisAccount, isNull(accounts.totpEnabledAt)), failure('MFA_ALREADY_EXISTS')]],
    writes: [ctx.db.update(accounts).set({ totpSecret }).where(isThisAccount)],
    audit: { action: 'mfa.enrol', target: actorOf(account), ...placeOf(principal) },
  })
  return { secret, otpauth_uri: totpUri(secret, senderOf(door).name, account.email) }
}

/** Returns the recovery codes. Other sessions end, as they were opened without the factor. */
export async function confirmEnrolment(
  ctx: Context,
  door: Door,
  principal: AccountPrincipal,
  code: string,
): Promise<string[]> {
  const account = await readOwnAccount(ctx, principal)
  const { totpSecret } = account
  if (account.totpEnabledAt !== null) throw failure('MFA_ALREADY_EXISTS')
  if (!totpSecret) throw failure('MFA_NOT_FOUND', { message: 'There is no enrolment to confirm. Start one first.' })

  const codes = Array.from({ length: RECOVERY_CODES }, newRecoveryCode)
  await judgeCode(ctx, account, async () => {
    const totpLastStep = await stepOfAccountCode(ctx, account, code)
    if (totpLastStep === null) return false

    const isThisAccount = eq(accounts.id, account.id)
    const isAwaited = anyRow(
      accounts,
      isThisAccount,
      eq(accounts.totpSecret, totpSecret),
      isNull(accounts.totpEnabledAt),
    )
    const enabled = { totpEnabledAt: Date.now(), totpLastStep, ...endingSessions(principal.sessionId) }
    const spent = failure('INVALID_MFA_CODE')
    return commitUnless(ctx, spent, {
      requires: [[isAwaited, spent], stillSignedIn(principal)],
      writes: [
        ctx.db.update(accounts).set(enabled).where(isThisAccount),
        ctx.db
          .insert(recoveryCodes)
          .values(codes.map((each) => ({ accountId: account.id, codeHash: recoveryCodeHash(each) }))),
      ],
      audit: { action: 'mfa.enable', target: actorOf(account), ...placeOf(principal) },
      jobs: [
        invalidate({ accountIds: [account.id] }),
        await mail(ctx, account.email, { kind: 'mfa_enabled' }, senderOf(door, account)),
      ],
    })
  })
  return codes
}

/** The session has already shown the factor, so the password is enough. A code, if sent, must be right. */
export async function disableTotp(
  ctx: Context,
  door: Door,
  principal: AccountPrincipal,
  input: SecondFactor & { password?: string },
): Promise<void> {
  const account = await confirmPassword(ctx, principal, input.password)
  if (input.totp_code || input.recovery_code) await checkSecondFactor(ctx, door, account, input)
  await commit(ctx, {
    ...(await removingTotp(ctx, door, account, principal.sessionId)),
    requires: [stillSignedIn(principal)],
    audit: { action: 'mfa.disable', target: actorOf(account), ...placeOf(principal) },
  })
}

/** Removes the factor and its recovery codes, ends the sessions but for the spared one, and tells the holder. */
export async function removingTotp(
  ctx: Context,
  door: Door,
  account: Account,
  sparedSessionId: string | null,
): Promise<Pick<Change, 'writes' | 'jobs'>> {
  if (account.totpEnabledAt === null) throw failure('MFA_NOT_FOUND')
  const cleared = { totpSecret: null, totpEnabledAt: null, totpLastStep: 0, ...endingSessions(sparedSessionId) }
  return {
    writes: [
      ctx.db.update(accounts).set(cleared).where(eq(accounts.id, account.id)),
      ctx.db.delete(recoveryCodes).where(eq(recoveryCodes.accountId, account.id)),
    ],
    jobs: [
      invalidate({ accountIds: [account.id] }),
      await mail(ctx, account.email, { kind: 'mfa_disabled' }, senderOf(door, account)),
    ],
  }
}
