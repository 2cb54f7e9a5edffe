import type { Principal } from '../access/principal.ts'
import type { Door } from '../accounts/accounts.ts'
import type { Context } from '../context.ts'
import type { ApiError } from '../errors.ts'
import type { Exchange } from '../http/env.ts'
import { doorOf } from '../http/language.ts'
import type { Store } from '../tenancy/directory.ts'
import { storeAt } from '../tenancy/site.ts'
import { type Words, wordsIn } from './words/index.ts'

/** A form as it was sent, and what was wrong with it. */
export interface FormState {
  values: Record<string, string>
  /** Messages by field. */
  faults: Record<string, string>
  /** A refusal that is no one field's fault. */
  refusal?: ApiError
  /** What to say about it, where its code alone does not tell. */
  wording?: string
}

/** What a page is given. */
export interface Visit<P extends Principal | null = Principal | null> {
  c: Exchange
  ctx: Context
  door: Door
  store: Store
  principal: P
  /** The words of the visitor's language. */
  t: Words
  form: FormState
}

export function visitOf<P extends Principal | null>(c: Exchange, principal: P): Visit<P> {
  const door = doorOf(c, 'storefront')
  const [store, t] = [storeAt(door.site), wordsIn[door.language]]
  return { c, ctx: c.get('ctx'), door, store, principal, t, form: { values: {}, faults: {} } }
}
