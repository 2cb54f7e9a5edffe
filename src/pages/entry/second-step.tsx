import { getCookie } from 'hono/cookie'
import * as z from 'zod'
import { anyone } from '../../access/rules.ts'
import { isFailure } from '../../errors.ts'
import { line } from '../../fields.ts'
import { writeCookie } from '../../http/cookies.ts'
import { handOver } from '../../http/tokens.ts'
import { auditingFailure, openSession, type Proven, type SignInOptions } from '../../sessions/sign-in.ts'
import { type Halfway, readTicket, TICKET_LIFETIME, writeTicket } from '../../sessions/tickets.ts'
import { SECOND } from '../../time.ts'
import { ACCOUNT_PATH, goTo, nextOf, pageUrl } from '../addresses.ts'
import { type Page, page } from '../page.ts'
import { CodeField, Field, Form } from '../ui/forms.tsx'
import { entryPage } from '../ui/frames.tsx'
import type { Visit } from '../visit.ts'

const TICKET = { name: 'sign_in_ticket', path: ACCOUNT_PATH }

/** Where every way of signing in by page ends: at `next` with the cookies set, or at the second step. */
export async function finishSignIn(visit: Visit, proven: Proven, options: SignInOptions = {}): Promise<Response> {
  const { c, ctx, door } = visit
  try {
    await handOver(c, await auditingFailure(ctx, door, proven, () => openSession(ctx, door, proven, options)))
  } catch (error) {
    if (!isFailure(error, 'MFA_REQUIRED')) throw error
    const halfway = { account: proven.account, method: proven.method, rememberMe: options.remember_me ?? false }
    writeCookie(c, TICKET, await writeTicket(ctx, door, halfway), TICKET_LIFETIME / SECOND)
    return goTo(c, '/login/code', { next: nextOf(c) })
  }
  if (getCookie(c, TICKET.name)) writeCookie(c, TICKET, '', 0)
  return c.redirect(nextOf(c) ?? pageUrl(c, ''), 303)
}

function resume({ c, ctx, door }: Visit): Promise<Halfway | null> {
  return readTicket(ctx, door, getCookie(c, TICKET.name) ?? '')
}

function startAgain({ c }: Visit): Response {
  return goTo(c, '/login', { next: nextOf(c), notice: 'start_again' })
}

function secondStep(factor: 'totp_code' | 'recovery_code'): Page {
  const isApp = factor === 'totp_code'
  return page({
    path: isApp ? '/login/code' : '/login/recovery',
    access: anyone,
    async show(visit) {
      if (!(await resume(visit))) return startAgain(visit)
      const { c, t } = visit
      const typed = { autocomplete: 'off', autocapitalize: 'none', required: true, autofocus: true } as const
      return entryPage(
        visit,
        { icon: 'shield', title: t.twoStep.title, lead: isApp ? t.secondStep.lead : t.secondStep.recoveryLead },
        <>
          <Form visit={visit} submit={t.continue}>
            {isApp ? (
              <CodeField visit={visit} />
            ) : (
              <Field visit={visit} name="code" label={t.fields.recoveryCode} input={typed} />
            )}
          </Form>
          <p class="aside">
            <a href={pageUrl(c, isApp ? '/login/recovery' : '/login/code', { next: nextOf(c) })}>
              {isApp ? t.secondStep.useRecovery : t.secondStep.useApp}
            </a>
          </p>
        </>,
      )
    },
    form: {
      limitedAs: '/login',
      fields: z.object({ code: line(100).min(1) }),
      async submit(visit, { code }) {
        const halfway = await resume(visit)
        if (!halfway) return startAgain(visit)
        return finishSignIn(visit, halfway, { [factor]: code, remember_me: halfway.rememberMe })
      },
    },
  })
}

export const secondStepPages = [secondStep('totp_code'), secondStep('recovery_code')]
