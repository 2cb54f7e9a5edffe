import * as z from 'zod'
import { anyone } from '../../access/rules.ts'
import { confirmEmailChange } from '../../accounts/email-changes.ts'
import { type OpenedLink, openLink } from '../../accounts/links.ts'
import { resetPassword } from '../../accounts/password-changes.ts'
import { newPassword } from '../../accounts/password-policy.ts'
import { verifyEmail } from '../../accounts/registration.ts'
import { isFailure } from '../../errors.ts'
import { setDeviceCookie } from '../../http/cookies.ts'
import type { Exchange } from '../../http/env.ts'
import type { LinkPurpose } from '../../storage/schema/accounts.ts'
import { goTo, pageUrl } from '../addresses.ts'
import { page } from '../page.ts'
import { AccountHint, Form, NewPasswordField } from '../ui/forms.tsx'
import { entryPage } from '../ui/frames.tsx'
import type { Visit } from '../visit.ts'
import { BackToSignIn, takeKeptNext } from './requests.tsx'

type Reply = Response | Promise<Response>

function tokenOf(c: Exchange): string {
  return c.req.query('token') ?? ''
}

/** Only looks at the link: mail scanners open links too, so it takes the form's POST to use one up. */
function showing(
  purpose: LinkPurpose,
  againAt: string,
  live: (visit: Visit, link: OpenedLink) => Reply,
): (visit: Visit) => Reply {
  return async (visit) => {
    const { c, ctx, door, t } = visit
    try {
      return await live(visit, await openLink(ctx, door, purpose, tokenOf(c)))
    } catch (error) {
      if (!isFailure(error, 'INVALID_LINK')) throw error
      if (!visit.form.refusal) c.status(400)
      return entryPage(
        { ...visit, form: { values: {}, faults: {} } },
        { ...t.deadLink, icon: 'warning' },
        <>
          <a class="button" href={pageUrl(c, againAt)}>
            {t.mailed.again}
          </a>
          <BackToSignIn visit={visit} />
        </>,
      )
    }
  }
}

function confirmation(visit: Visit, { account, payload }: OpenedLink): Reply {
  const { title, lead, submit } = visit.t.verify
  const titles = { icon: 'mail', title, lead: lead(payload.newEmail ?? account.email) } as const
  return entryPage(visit, titles, <Form visit={visit} submit={submit} />)
}

export const linkPages = [
  page({
    path: '/verify',
    access: anyone,
    show: showing('verify_email', '/resend', confirmation),
    form: {
      limitedAs: '/verify-email',
      fields: z.object({}),
      async submit({ c, ctx, door }) {
        await verifyEmail(ctx, door, tokenOf(c))
        return goTo(c, '/login', { notice: 'verified', next: takeKeptNext(c) })
      },
    },
  }),
  page({
    path: '/confirm-email',
    access: anyone,
    show: showing('change_email', '/email', confirmation),
    form: {
      limitedAs: '/email/confirm',
      fields: z.object({}),
      async submit({ c, ctx, door }) {
        await confirmEmailChange(ctx, door, tokenOf(c))
        return goTo(c, '/login', { notice: 'email_changed' })
      },
    },
  }),
  page({
    path: '/reset',
    access: anyone,
    needs: 'password',
    show: showing('reset_password', '/forgot', (visit, { account }) =>
      entryPage(
        visit,
        visit.t.reset,
        <Form visit={visit} submit={visit.t.reset.submit}>
          <AccountHint email={account.email} />
          <NewPasswordField visit={visit} />
        </Form>,
      ),
    ),
    form: {
      limitedAs: '/password/reset',
      fields: z.object({ password: newPassword }),
      async submit({ c, ctx, door }, { password }) {
        setDeviceCookie(c, 'storefront', await resetPassword(ctx, door, tokenOf(c), password))
        return goTo(c, '/login', { notice: 'password_set', next: takeKeptNext(c) })
      },
    },
  }),
]
