import { failure } from '../errors.ts'
import type { Exchange } from '../http/env.ts'

export async function dashboardFallback(_c: Exchange): Promise<Response> {
  throw failure('ROUTE_NOT_FOUND')
}
