import type { Hono } from 'hono'
import type { ApiError } from '../errors.ts'
import type { AppEnv, Exchange } from '../http/env.ts'
import { errorAsJson } from '../http/render-error.ts'

export function mountPages(_app: Hono<AppEnv>): void {}

export function renderError(c: Exchange, error: ApiError): Response | Promise<Response> {
  return errorAsJson(c, error)
}
