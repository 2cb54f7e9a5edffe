import type { Hono } from 'hono'
import type { AppEnv } from '../http/env.ts'
import type { Route } from '../http/route.ts'

export function mountReference(_app: Hono<AppEnv>, _routes: Route[]): void {}
