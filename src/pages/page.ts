import type { Hono } from 'hono'
import { setCookie } from 'hono/cookie'
import type { ContentfulStatusCode } from 'hono/utils/http-status'
import type * as z from 'zod'
import type { Principal } from '../access/principal.ts'
import type { AccessRule } from '../access/rules.ts'
import { isDevelopment } from '../config.ts'
import { ApiError } from '../errors.ts'
import { readBytes, validationError } from '../http/body.ts'
import type { AppEnv, Exchange } from '../http/env.ts'
import { admit } from '../http/guard.ts'
import { assertTrustedOrigin } from '../http/origins.ts'
import { enforceSignInLimit } from '../limits/limiter.ts'
import { DAY, SECOND } from '../time.ts'
import { ACCOUNT_PATH, AUTH_API, currentUrl } from './addresses.ts'
import { explain } from './faults.ts'
import { type Visit, visitOf } from './visit.ts'

const MAX_FORM_BYTES = 16 * 1024
const LANGUAGE_KEPT = 365 * DAY

type Reply = Response | Promise<Response>

/** A page under `/storefront/account`. Its form, if it has one, posts to the page's own address. */
export interface Page<P extends Principal | null = Principal | null, Input = unknown> {
  path: string
  access: AccessRule<P>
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

export function mountPage(app: Hono<AppEnv>, { path, access, show, form }: Page): void {
  app.get(ACCOUNT_PATH + path, async (c) => switchLanguage(c) ?? show(visitOf(c, await admit(c, access))))
  if (!form) return

  app.post(ACCOUNT_PATH + path, async (c) => {
    assertTrustedOrigin(c)
    const sent = new URLSearchParams(new TextDecoder().decode(await readBytes(c, MAX_FORM_BYTES)))
    const visit = visitOf(c, await admit(c, access))
    visit.form.values = Object.fromEntries(sent)
    try {
      if (form.limitedAs) await enforceSignInLimit(visit.ctx, AUTH_API + form.limitedAs)
      const { data, error } = form.fields.safeParse(visit.form.values)
      if (error) throw validationError(error.issues, 'form')
      return await form.submit(visit, data)
    } catch (error) {
      if (!(error instanceof ApiError) || error.status >= 500 || error.code === 'INVALID_TOKEN') throw error
      // For the log line, as the error handler never sees it.
      c.error = error
      c.status(error.status as ContentfulStatusCode)
      for (const [name, value] of Object.entries(error.headers)) c.header(name, value)
      return show({ ...visit, form: explain(visit, error) })
    }
  })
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
