import * as z from 'zod'
import { anyone, optionalSignIn } from '../../access/rules.ts'
import { givenPassword } from '../../accounts/password-policy.ts'
import { email } from '../../fields.ts'
import { deviceCookie } from '../../http/cookies.ts'
import { changesState } from '../../http/env.ts'
import { signOut } from '../../http/tokens.ts'
import { provePassword } from '../../sessions/sign-in.ts'
import { goTo, nextOf, pageUrl } from '../addresses.ts'
import { ticked } from '../form-fields.ts'
import { page } from '../page.ts'
import { Form } from '../ui/forms.tsx'
import { entryPage } from '../ui/frames.tsx'
import { lookUp, type Notice } from '../words/index.ts'
import { showMethods } from './methods.tsx'
import { finishSignIn } from './second-step.tsx'

const signIn = page({
  path: '/login',
  access: optionalSignIn,
  show(visit) {
    const { c, t, principal } = visit
    // `next` is offered and not followed: it may be the very page that sent them here.
    if (!principal || nextOf(c) || changesState(c)) return showMethods(visit)
    const notice = c.req.query('notice')
    return goTo(c, '', { notice: lookUp(t.notices, notice) ? (notice as Notice) : undefined })
  },
  form: {
    limitedAs: '/login',
    fields: z.object({ email, password: givenPassword, remember_me: ticked }),
    async submit(visit, { email: login, password, remember_me }) {
      const { c, ctx, door } = visit
      const proven = await provePassword(ctx, door, { login, password, deviceToken: deviceCookie(c) })
      return finishSignIn(visit, proven, { remember_me })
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
