import { isEmailFree, type Names, nameColumns } from '../accounts/accounts.ts'
import { assertMayRegister } from '../accounts/registration.ts'
import type { Context } from '../context.ts'
import { failure, isFailure } from '../errors.ts'
import type { Change } from '../storage/commit.ts'
import { newId } from '../storage/ids.ts'
import { accounts } from '../storage/schema/accounts.ts'

/** The change that makes a customer of someone who has just proved their address. They have no password. */
export async function newcomer(
  ctx: Context,
  realm: string,
  person: Names & { email: string },
  method: string,
): Promise<Required<Omit<Change, 'jobs'>> & { id: string }> {
  const { email } = person
  await assertMayRegister(ctx, realm, email)
  const customer = { type: 'customer', id: newId('cus') } as const
  const now = Date.now()
  const row = { id: customer.id, realm, email, ...nameColumns(person), emailVerifiedAt: now, createdAt: now }
  const about = { actor: customer, target: customer, storeId: realm, email, details: { method } }
  return {
    id: customer.id,
    requires: [[isEmailFree(realm, email), failure('EDIT_CONFLICT')]],
    writes: [ctx.db.insert(accounts).values({ ...row, role: 'customer' })],
    audit: [
      { ...about, action: 'customer.register' },
      { ...about, action: 'customer.verify_email' },
    ],
  }
}

/** Another request may create or link the same person first. One more attempt then finds what it made. */
export async function againOnConflict<T>(attempt: () => Promise<T>): Promise<T> {
  try {
    return await attempt()
  } catch (error) {
    if (isFailure(error, 'EDIT_CONFLICT')) return attempt()
    throw error
  }
}
