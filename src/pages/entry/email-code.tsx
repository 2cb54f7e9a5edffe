import { getCookie } from 'hono/cookie'
import * as z from 'zod'
import { anyone, optionalSignIn } from '../../access/rules.ts'
import { email, line } from '../../fields.ts'
import { deviceCookie, writeCookie } from '../../http/cookies.ts'
import type { Exchange } from '../../http/env.ts'
import { CODE_LIFETIME, proveEmailCode, requestEmailCode } from '../../methods/email-codes.ts'
import { SECOND } from '../../time.ts'
import { ACCOUNT_PATH, goTo, nextOf, pageUrl } from '../addresses.ts'
import { ticked } from '../form-fields.ts'
import { page } from '../page.ts'
import { CodeField, EmailField, Form, RememberMe } from '../ui/forms.tsx'
import { entryPage } from '../ui/frames.tsx'
import { BackToSignIn } from './requests.tsx'
import { finishSignIn } from './second-step.tsx'

/** Holds the challenge, and the address only to show it. */
const ASKED = { name: 'email_challenge', path: `${ACCOUNT_PATH}/login/email` }

function askedIn(c: Exchange): { challenge: string; address: string } | undefined {
  const [, challenge, kept] = /^([\w-]{1,100}):(.+)$/.exec(getCookie(c, ASKED.name) ?? '') ?? []
  const address = email.safeParse(kept).data
  return challenge && address ? { challenge, address } : undefined
}

function startAgain(c: Exchange): Response {
  return goTo(c, '/login/email', { next: nextOf(c), notice: 'start_again' })
}

const asking = page({
  path: '/login/email',
  access: optionalSignIn,
  needs: 'email_code',
  show: (visit) =>
    entryPage(
      visit,
      visit.t.emailCode,
      <>
        <Form visit={visit} submit={visit.t.emailCode.ask}>
          <EmailField visit={visit} />
        </Form>
        <BackToSignIn visit={visit} />
      </>,
    ),
  form: {
    limitedAs: '/email-code',
    fields: z.object({ email }),
    async submit({ c, ctx, door }, input) {
      const challenge = await requestEmailCode(ctx, door, input.email, deviceCookie(c))
      writeCookie(c, ASKED, `${challenge}:${input.email}`, CODE_LIFETIME / SECOND)
      return goTo(c, '/login/email/code', { next: nextOf(c) })
    },
  },
})

const answering = page({
  path: '/login/email/code',
  access: anyone,
  needs: 'email_code',
  show(visit) {
    const { c, t } = visit
    const asked = askedIn(c)
    if (!asked) return startAgain(c)
    return entryPage(
      visit,
      { icon: 'mail', title: t.mailed.title, lead: t.emailCode.sent(asked.address) },
      <>
        <Form visit={visit} submit={t.continue}>
          <CodeField visit={visit} />
          <RememberMe visit={visit} />
        </Form>
        <form method="post" action={pageUrl(c, '/login/email', { next: nextOf(c) })}>
          <button type="submit" class="button quiet" name="email" value={asked.address}>
            {t.emailCode.again}
          </button>
        </form>
        <BackToSignIn visit={visit} />
      </>,
    )
  },
  form: {
    limitedAs: '/login/email-code',
    fields: z.object({ code: line(20).min(1), remember_me: ticked }),
    async submit(visit, { code, remember_me }) {
      const { c, ctx, door } = visit
      const asked = askedIn(c)
      if (!asked) return startAgain(c)
      const proven = await proveEmailCode(ctx, door, { challenge: asked.challenge, code, deviceToken: deviceCookie(c) })
      writeCookie(c, ASKED, '', 0)
      return finishSignIn(visit, proven, { remember_me })
    },
  },
})

export const emailCodePages = [asking, answering]
