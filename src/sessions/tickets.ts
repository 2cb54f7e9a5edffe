import { type Door, findByLogin, realmOf } from '../accounts/accounts.ts'
import type { Context } from '../context.ts'
import { seal, unseal } from '../secrets.ts'
import type { Account } from '../storage/schema/accounts.ts'
import { MINUTE } from '../time.ts'
import type { SignInMethod } from '../vocabulary.ts'

export const TICKET_LIFETIME = 10 * MINUTE

/** A sign-in whose first factor has been shown, and which awaits the second. */
export interface Halfway {
  account: Account
  method: SignInMethod
  rememberMe: boolean
}

interface Ticket extends Omit<Halfway, 'account'> {
  email: string
  state: string
  lapsesAt: number
}

function purposeAt(door: Door): string {
  return `sign-in ticket ${door.area} ${realmOf(door)}`
}

/** A ticket dies with whatever ends the account's sessions, and with the next sign-in, so it works once. */
function stateOf({ id, sessionEpoch, lastLoginAt }: Account): string {
  return `${id} ${sessionEpoch} ${lastLoginAt}`
}

/** `account` must have been read before its first factor was checked, or a reset in between would go unnoticed. */
export function writeTicket(ctx: Context, door: Door, { account, ...rest }: Halfway): Promise<string> {
  const ticket: Ticket = {
    ...rest,
    email: account.email,
    state: stateOf(account),
    lapsesAt: Date.now() + TICKET_LIFETIME,
  }
  return seal(ctx.config, purposeAt(door), JSON.stringify(ticket))
}

export async function readTicket(ctx: Context, door: Door, sealed: string): Promise<Halfway | null> {
  const text = await unseal(ctx.config, purposeAt(door), sealed).catch(() => null)
  if (text === null) return null
  const { email, state, lapsesAt, ...rest }: Ticket = JSON.parse(text)
  const account = lapsesAt > Date.now() ? await findByLogin(ctx, realmOf(door), email) : undefined
  return account && stateOf(account) === state ? { account, ...rest } : null
}
