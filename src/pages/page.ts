import type { Hono } from 'hono'
import { setCookie } from 'hono/cookie'
import type { ContentfulStatusCode } from 'hono/utils/http-status'
import type * as z from 'zod'
import type { Principal } from '../access/principal.ts'
import type { AccessRule } from '../access/rules.ts'
import { isOffered } from '../accounts/accounts.ts'
import { isDevelopment } from '../config.ts'
import { ApiError } from '../errors.ts'
import { readBytes, validationError } from '../http/body.ts'
import type { AppEnv, Exchange } from '../http/env.ts'
import { admit } from '../http/guard.ts'
import { assertTrustedOrigin } from '../http/origins.ts'
import { enforceSignInLimit } from '../limits/limiter.ts'
import { DAY, SECOND } from '../time.ts'
import type { SignInMethod } from '../vocabulary.ts'
import { ACCOUNT_PATH, AUTH_API, currentUrl, goTo, nextOf } from './addresses.ts'
import { explain } from './faults.ts'
import { type Visit, visitOf } from './visit.ts'

const MAX_FORM_BYTES = 16 * 1024
const LANGUAGE_KEPT = 365 * DAY

type Reply = Response | Promise<Response>

/** A page under `/storefront/account`. Its form, if it has one, posts to the page's own address. */
export interface Page<P extends Principal | null = Principal | null, Input = unknown> {
  path: string
  access: AccessRule<P>
  /** In a store that does not offer this method, the page leads to the sign-in page. */
  needs?: SignInMethod
  /** Also shows the form again after a refusal, with `visit.form` filled in. */
  show(visit: Visit<P>): Reply
  form?: {
    /** The API route, under `/auth`, whose per-address limit this form shares. */
    limitedAs?: string
    fields: z.ZodType<Input>
    submit(visit: Visit<P>, input: Input): Reply
  }
}

/** Types a page's handlers from its rule and fields. */
export function page<P extends Principal | null, Input>(definition: Page<P, Input>): Page {
  return definition as Page
}

export function mountPage(app: Hono<AppEnv>, { path, access, needs, show, form }: Page): void {
  const turnAway = ({ c, door }: Visit): Response | undefined =>
    needs && !isOffered(door, needs) ? goTo(c, '/login', { next: nextOf(c) }) : undefined

  app.get(ACCOUNT_PATH + path, async (c) => {
    const switched = switchLanguage(c)
    if (switched) return switched
    const visit = visitOf(c, await admit(c, access))
    return turnAway(visit) ?? show(visit)
  })
  if (!form) return

  app.post(ACCOUNT_PATH + path, async (c) => {
    assertTrustedOrigin(c)
    const sent = new URLSearchParams(new TextDecoder().decode(await readBytes(c, MAX_FORM_BYTES)))
    const visit = visitOf(c, await admit(c, access))
    visit.form.values = Object.fromEntries(sent)
    return (
      turnAway(visit) ??
      showingRefusal(visit, show, async () => {
        if (form.limitedAs) await enforceSignInLimit(visit.ctx, AUTH_API + form.limitedAs)
        const { data, error } = form.fields.safeParse(visit.form.values)
        if (error) throw validationError(error.issues, 'form')
        return form.submit(visit, data)
      })
    )
  })
}

/** Does the work, or if it is refused, shows a page that says why. */
export async function showingRefusal(visit: Visit, show: Page['show'], work: () => Reply): Promise<Response> {
  try {
    return await work()
  } catch (error) {
    if (!(error instanceof ApiError) || error.status >= 500 || error.code === 'INVALID_TOKEN') throw error
    const { c } = visit
    // For the log line, as the error handler never sees it.
    c.error = error
    c.status(error.status as ContentfulStatusCode)
    for (const [name, value] of Object.entries(error.headers)) c.header(name, value)
    return show({ ...visit, form: explain(visit, error) })
  }
}

/** `?lang=` is remembered in a cookie, which the storefront's own scripts may read and write too. */
function switchLanguage(c: Exchange): Response | undefined {
  const { store, prefix } = c.get('site')
  const language = store?.languages.find((each) => each === c.req.query('lang'))
  if (!language) return undefined
  const secure = !isDevelopment(c.get('ctx').config)
  setCookie(c, 'lang', language, { path: prefix || '/', maxAge: LANGUAGE_KEPT / SECOND, sameSite: 'Lax', secure })
  return c.redirect(currentUrl(c))
}
