import * as z from 'zod'
import { anyone, optionalSignIn } from '../../access/rules.ts'
import { findByLogin } from '../../accounts/accounts.ts'
import { givenPassword } from '../../accounts/password-policy.ts'
import { email } from '../../fields.ts'
import { deviceCookie } from '../../http/cookies.ts'
import { changesState } from '../../http/env.ts'
import { signOut } from '../../http/tokens.ts'
import { signInWithPassword } from '../../sessions/sign-in.ts'
import { goTo, nextOf, pageUrl } from '../addresses.ts'
import { page } from '../page.ts'
import { currentPassword, EmailField, Field, Form } from '../ui/forms.tsx'
import { entryPage } from '../ui/frames.tsx'
import { lookUp, type Notice } from '../words/index.ts'
import { finishSignIn } from './second-step.tsx'

const signIn = page({
  path: '/login',
  access: optionalSignIn,
  show(visit) {
    const { c, t, principal, store, form } = visit
    const next = nextOf(c)
    // `next` is offered and not followed: it may be the very page that sent them here.
    if (principal && !next && !changesState(c)) {
      const notice = c.req.query('notice')
      return goTo(c, '', { notice: lookUp(t.notices, notice) ? (notice as Notice) : undefined })
    }
    return entryPage(
      visit,
      { title: t.signIn.title, lead: t.signIn.lead(store.name) },
      <>
        {principal && next && (
          <p class="alert" role="status">
            {t.signIn.already(principal.email)} <a href={next}>{t.continue}</a>
          </p>
        )}
        <Form visit={visit} submit={t.signIn.title}>
          <EmailField visit={visit} />
          <Field visit={visit} name="password" label={t.fields.password} input={currentPassword} />
          <div class="between">
            <label class="check">
              <input type="checkbox" name="remember_me" checked={'remember_me' in form.values} />
              {t.signIn.remember}
            </label>
            <a href={pageUrl(c, '/forgot', { next })}>{t.signIn.forgot}</a>
          </div>
        </Form>
        <p class="aside">
          {t.signIn.newHere} <a href={pageUrl(c, '/register', { next })}>{t.register.title}</a>
        </p>
      </>,
    )
  },
  form: {
    limitedAs: '/login',
    fields: z.object({ email, password: givenPassword, remember_me: z.string().optional() }),
    async submit(visit, { email: login, password, remember_me }) {
      const { c, ctx, door, store } = visit
      const rememberMe = remember_me !== undefined
      const account = await findByLogin(ctx, store.id, login)
      const input = { login, password, remember_me: rememberMe, deviceToken: deviceCookie(c) }
      return finishSignIn(
        visit,
        signInWithPassword(ctx, door, input),
        account && { account, method: 'password', rememberMe },
      )
    },
  },
})

const signOutPage = page({
  path: '/logout',
  access: anyone,
  show: (visit) =>
    entryPage(visit, { title: visit.t.account.signOut }, <Form visit={visit} submit={visit.t.account.signOut} />),
  form: {
    fields: z.object({}),
    // With no page cookie this is a 401, which brings the form back through a renewal: the session does end.
    async submit({ c }) {
      await signOut(c, 'storefront')
      return c.redirect(nextOf(c) ?? pageUrl(c, '/login', { notice: 'signed_out' }), 303)
    },
  },
})

export const signInPages = [signIn, signOutPage]
