import type { AccountPrincipal } from '../access/principal.ts'
import type { Context } from '../context.ts'
import { failure } from '../errors.ts'
import { limitGuesses } from '../limits/limiter.ts'
import type { Account } from '../storage/schema/accounts.ts'
import { readOwnAccount } from './accounts.ts'
import { isKnownDevice } from './known-devices.ts'
import { verifyPassword } from './passwords.ts'

/** A name that matches no account. It is locked out like one, or the lockout would tell them apart. */
export interface Nobody {
  realm: string
  login: string
}

/** Checks a password under the account's lockout. A new password starts new counters, so a reset gets in. */
export function checkPassword(
  ctx: Context,
  who: Account | Nobody,
  guess: { password: string; deviceToken?: string },
): Promise<boolean> {
  if ('login' in who) return judge(ctx, [who.realm, who.login], null, guess.password)
  const lane = isKnownDevice(ctx.config, who, guess.deviceToken) ? 'known device' : 'anyone'
  return judge(ctx, [who.id, who.passwordVersion, lane], who.passwordHash, guess.password)
}

/** Asks a signed-in caller for their password again before a sensitive change. */
export async function confirmPassword(ctx: Context, principal: AccountPrincipal, password: string): Promise<Account> {
  const account = await readOwnAccount(ctx, principal)
  if (!(await judge(ctx, [account.id, account.passwordVersion, 'signed in'], account.passwordHash, password))) {
    throw failure('INVALID_CREDENTIALS', { message: 'The password is not correct.' })
  }
  return account
}

function judge(ctx: Context, counter: (string | number)[], hash: string | null, password: string): Promise<boolean> {
  const limit = { key: ['password', ...counter], max: ctx.config.LOCKOUT_ATTEMPTS }
  return limitGuesses(ctx, limit, () => verifyPassword(ctx.config, hash, password))
}
