import { getCookie, setCookie } from 'hono/cookie'
import { areaRules } from '../access/principal.ts'
import { DEVICE_LIFETIME } from '../accounts/known-devices.ts'
import { isDevelopment } from '../config.ts'
import { randomToken } from '../secrets.ts'
import type { Issued } from '../sessions/account-object.ts'
import { SECOND } from '../time.ts'
import type { Area } from '../vocabulary.ts'
import { type Exchange, isApiPath } from './env.ts'

export interface CookieSpot {
  name: string
  path: string
}

/** Each cookie goes only to the paths that need it, so one area's never reach another. */
function spotsOf(area: Area): Record<'page' | 'access' | 'refresh', CookieSpot> {
  return {
    page: { name: areaRules[area].pageCookie, path: `/${area}` },
    access: { name: 'access_token', path: `/api/v1/${area}` },
    refresh: { name: 'refresh_token', path: `/api/v1/${area}/auth` },
  }
}

/** HttpOnly, host-only and SameSite=Lax, under the request's store prefix. A `maxAge` of 0 clears it. */
export function writeCookie(c: Exchange, { name, path }: CookieSpot, value: string, maxAge: number): void {
  const secure = !isDevelopment(c.get('ctx').config)
  setCookie(c, name, value, { path: c.get('site').prefix + path, maxAge, httpOnly: true, sameSite: 'Lax', secure })
}

export function setSessionCookies(c: Exchange, { principal, delivery, refresh }: Issued, accessToken: string): void {
  if (delivery === 'body') return
  const spots = spotsOf(principal.area)
  const accessAge = c.get('ctx').config.ACCESS_TOKEN_SECONDS
  writeCookie(c, spots.page, accessToken, accessAge)
  if (delivery === 'cookie_only') writeCookie(c, spots.access, accessToken, accessAge)
  if (refresh) writeCookie(c, spots.refresh, refresh.token, Math.round((refresh.lapsesAt - Date.now()) / SECOND))
}

export function clearSessionCookies(c: Exchange, area: Area): void {
  for (const spot of Object.values(spotsOf(area))) writeCookie(c, spot, '', 0)
}

/** An API never accepts the page cookie, nor a page the API's. */
export function accessCookie(c: Exchange, area: Area): string | undefined {
  return getCookie(c, spotsOf(area)[isApiPath(c.req.path) ? 'access' : 'page'].name) || undefined
}

export function refreshCookie(c: Exchange, area: Area): string | undefined {
  return getCookie(c, spotsOf(area).refresh.name) || undefined
}

const DEVICE_COOKIE = 'known_device'

/** A storefront signs in by page as well as by API, so it has such cookies on both paths. */
function writeSignInCookie(c: Exchange, area: Area, name: string, value: string, lifetime: number): void {
  const { page, refresh } = spotsOf(area)
  for (const { path } of area === 'storefront' ? [refresh, page] : [refresh])
    writeCookie(c, { name, path }, value, lifetime / SECOND)
}

/** It outlives sign-out on purpose. */
export function setDeviceCookie(c: Exchange, area: Area, token: string): void {
  writeSignInCookie(c, area, DEVICE_COOKIE, token, DEVICE_LIFETIME)
}

export function deviceCookie(c: Exchange): string | undefined {
  return getCookie(c, DEVICE_COOKIE)
}

const BROWSER_COOKIE = 'sign_in_browser'

/** A random value that ties a social sign-in to the browser that began it. One that exists is kept, for other tabs. */
export function ensureBrowserCookie(c: Exchange, lifetime: number): string {
  const value = browserCookie(c) ?? randomToken()
  writeSignInCookie(c, 'storefront', BROWSER_COOKIE, value, lifetime)
  return value
}

export function browserCookie(c: Exchange): string | undefined {
  return /^[\w-]{43}$/.exec(getCookie(c, BROWSER_COOKIE) ?? '')?.[0]
}
