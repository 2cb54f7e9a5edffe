import * as z from 'zod'
import { anyone } from '../../access/rules.ts'
import { line } from '../../fields.ts'
import { browserCookie, ensureBrowserCookie } from '../../http/cookies.ts'
import { enforceSignInLimit } from '../../limits/limiter.ts'
import { readProvider } from '../../methods/providers.ts'
import { beginSocial, FLOW_LIFETIME, proveSocial } from '../../methods/social.ts'
import { originOf } from '../../tenancy/urls.ts'
import { AUTH_API, goTo, nextOf, pageUrl } from '../addresses.ts'
import { page, showingRefusal } from '../page.ts'
import { entryPage } from '../ui/frames.tsx'
import { showMethods } from './methods.tsx'
import { BackToSignIn } from './requests.tsx'
import { finishSignIn } from './second-step.tsx'

const leaving = page({
  path: '/login/provider',
  access: anyone,
  needs: 'social',
  show: showMethods,
  form: {
    limitedAs: '/social',
    fields: z.object({ provider: line(50) }),
    async submit(visit, { provider }) {
      const { c, ctx, t, door } = visit
      const { name } = await readProvider(ctx, door.site.platform.id, { code: provider })
      const returnTo = originOf(ctx.config, door.site.host) + pageUrl(c, '/login/social', { next: nextOf(c) })
      const url = await beginSocial(ctx, door, { provider, returnTo, browser: ensureBrowserCookie(c, FLOW_LIFETIME) })
      // Not a redirect: `form-action` would have to name every host that the provider passes a browser through.
      c.header('Refresh', `0; url=${url}`)
      return entryPage(
        visit,
        { icon: 'globe', title: t.social.continueWith(name), lead: t.social.leaving },
        <>
          <a class="button" href={url}>
            {t.continue}
          </a>
          <BackToSignIn visit={visit} />
        </>,
      )
    },
  },
})

/** Opening it is enough to sign in, as the code works only with the cookie of the browser that began. */
const returning = page({
  path: '/login/social',
  access: anyone,
  needs: 'social',
  show(visit) {
    const { c, ctx, door } = visit
    const code = c.req.query('code')
    if (!code) return goTo(c, '/login', { next: nextOf(c) })
    return showingRefusal(visit, showMethods, async () => {
      await enforceSignInLimit(ctx, `${AUTH_API}/login/social`)
      return finishSignIn(visit, await proveSocial(ctx, door, code, browserCookie(c)))
    })
  },
})

export const socialPages = [leaving, returning]
