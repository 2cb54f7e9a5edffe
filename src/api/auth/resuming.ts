import * as z from 'zod'
import { anyone } from '../../access/rules.ts'
import { ApiError, type ErrorCode, failure } from '../../errors.ts'
import type { Exchange } from '../../http/env.ts'
import { doorOf } from '../../http/language.ts'
import { type Route, route } from '../../http/route.ts'
import { auditingFailure, openSession, type Proven, type SignInOptions } from '../../sessions/sign-in.ts'
import { readTicket, writeTicket } from '../../sessions/tickets.ts'
import type { Area } from '../../vocabulary.ts'
import { sessionErrors, signInOptions } from './sign-in.ts'
import { tokensSchema, tokensView } from './views.ts'

const resumable: string[] = ['MFA_REQUIRED', 'INVALID_MFA_CODE', 'VALIDATION_ERROR'] satisfies ErrorCode[]

/**
 * Signs in someone whose proof is now spent. Unlike a password it cannot be sent again, so when a second factor
 * or a store code is still needed, the refusal carries a ticket to resume with.
 */
export async function signInProven(
  c: Exchange,
  area: Area,
  proven: Proven,
  options: SignInOptions,
): Promise<z.infer<typeof tokensSchema>> {
  const [ctx, door] = [c.get('ctx'), doorOf(c, area)]
  try {
    return await tokensView(c, await auditingFailure(ctx, door, proven, () => openSession(ctx, door, proven, options)))
  } catch (error) {
    if (error instanceof ApiError && resumable.includes(error.code)) {
      error.details.ticket = await writeTicket(ctx, door, { ...proven, rememberMe: options.remember_me ?? false })
    }
    throw error
  }
}

export function resumingRoutes(area: Area): Route[] {
  return [
    route({
      method: 'POST',
      path: `/api/v1/${area}/auth/login/resume`,
      summary:
        'Finish a sign-in by passkey, email code or provider with the second factor or store code that it asked for',
      access: anyone,
      takesCredentials: true,
      body: signInOptions.extend({ ticket: z.string().max(2000) }),
      reply: tokensSchema,
      errors: sessionErrors,
      async handler({ c, ctx, body }) {
        const door = doorOf(c, area)
        const halfway = await readTicket(ctx, door, body.ticket)
        if (!halfway) throw failure('INVALID_CREDENTIALS', { message: 'This sign-in has lapsed. Start again.' })
        const options = { remember_me: halfway.rememberMe, ...body }
        return tokensView(c, await auditingFailure(ctx, door, halfway, () => openSession(ctx, door, halfway, options)))
      },
    }),
  ]
}
