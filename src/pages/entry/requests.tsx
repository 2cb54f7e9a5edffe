import { getCookie } from 'hono/cookie'
import * as z from 'zod'
import { anyone } from '../../access/rules.ts'
import type { Door } from '../../accounts/accounts.ts'
import { forgotPassword } from '../../accounts/password-changes.ts'
import { newPassword } from '../../accounts/password-policy.ts'
import { register, resendVerification } from '../../accounts/registration.ts'
import type { Context } from '../../context.ts'
import { email, personName } from '../../fields.ts'
import { writeCookie } from '../../http/cookies.ts'
import type { Exchange } from '../../http/env.ts'
import { DAY, SECOND } from '../../time.ts'
import { ACCOUNT_PATH, goTo, nextOf, ownAddress, pageUrl } from '../addresses.ts'
import { type Page, page } from '../page.ts'
import type { Markup } from '../ui/document.tsx'
import { EmailField, Form, NameFields, NewPasswordField } from '../ui/forms.tsx'
import { entryPage } from '../ui/frames.tsx'
import type { Visit } from '../visit.ts'

const AFTER_LINK = { name: 'after_link', path: ACCOUNT_PATH }

/** A mailed link does not carry `next`, so the browser keeps it meanwhile. */
function mailed(c: Exchange, sentPage: string): Response {
  const next = nextOf(c)
  if (next) writeCookie(c, AFTER_LINK, next, DAY / SECOND)
  return goTo(c, sentPage, { next })
}

export function takeKeptNext(c: Exchange): string | undefined {
  const kept = getCookie(c, AFTER_LINK.name)
  if (kept) writeCookie(c, AFTER_LINK, '', 0)
  return ownAddress(c, kept)
}

export function BackToSignIn({ visit: { c, t } }: { visit: Visit }): Markup {
  return (
    <p class="aside">
      <a href={pageUrl(c, '/login', { next: nextOf(c) })}>{t.signIn.back}</a>
    </p>
  )
}

const registration = page({
  path: '/register',
  access: anyone,
  needs: 'password',
  show(visit) {
    const { c, t } = visit
    return entryPage(
      visit,
      t.register,
      <>
        <Form visit={visit} submit={t.register.submit}>
          <NameFields visit={visit} />
          <EmailField visit={visit} />
          <NewPasswordField visit={visit} label={t.fields.password} />
        </Form>
        <p class="aside">
          {t.register.known} <a href={pageUrl(c, '/login', { next: nextOf(c) })}>{t.signIn.title}</a>
        </p>
      </>,
    )
  },
  form: {
    limitedAs: '/register',
    fields: z.object({
      first_name: personName.optional(),
      last_name: personName.optional(),
      email,
      password: newPassword,
    }),
    async submit({ c, ctx, door }, input) {
      await register(ctx, door, input)
      return mailed(c, '/register/sent')
    },
  },
})

interface LinkRequest {
  name: 'forgot' | 'resend'
  limitedAs: string
  sentPage: string
  send(ctx: Context, door: Door, email: string): Promise<void>
}

function linkRequest({ name, limitedAs, sentPage, send }: LinkRequest): Page {
  return page({
    path: `/${name}`,
    access: anyone,
    needs: 'password',
    show: (visit) =>
      entryPage(
        visit,
        visit.t[name],
        <>
          <Form visit={visit} submit={visit.t.forgot.submit}>
            <EmailField visit={visit} />
          </Form>
          <BackToSignIn visit={visit} />
        </>,
      ),
    form: {
      limitedAs,
      fields: z.object({ email }),
      async submit({ c, ctx, door }, input) {
        await send(ctx, door, input.email)
        return mailed(c, sentPage)
      },
    },
  })
}

function sent(path: string, about: 'verify' | 'reset', againAt: string): Page {
  return page({
    path,
    access: anyone,
    needs: 'password',
    show(visit) {
      const { c, t } = visit
      return entryPage(
        visit,
        { icon: 'mail', title: t.mailed.title, lead: t.mailed[about] },
        <>
          <p class="aside well">{t.mailed.nothing}</p>
          <a class="button quiet" href={pageUrl(c, againAt, { next: nextOf(c) })}>
            {t.mailed.again}
          </a>
          <BackToSignIn visit={visit} />
        </>,
      )
    },
  })
}

/** The pages that end in a mail. None says whether the address has an account. */
export const requestPages = [
  registration,
  linkRequest({
    name: 'resend',
    limitedAs: '/resend-verification',
    sentPage: '/register/sent',
    send: resendVerification,
  }),
  linkRequest({ name: 'forgot', limitedAs: '/password/forgot', sentPage: '/forgot/sent', send: forgotPassword }),
  sent('/register/sent', 'verify', '/resend'),
  sent('/forgot/sent', 'reset', '/forgot'),
]
