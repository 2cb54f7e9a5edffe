import type { Catalogue } from './access/catalogue.ts'
import type { Config } from './config.ts'
import type { Database } from './storage/database.ts'

/** The Worker's bindings. Settings arrive beside them and are read through `Config`. */
export interface Env {
  DB?: D1Database
  CACHE: KVNamespace
  ACCOUNTS: DurableObjectNamespace
  API_KEYS: DurableObjectNamespace
  LIMITERS: DurableObjectNamespace
  EMAIL?: SendEmail
}

export interface Actor {
  type: 'user' | 'customer' | 'api_key' | 'anonymous' | 'system'
  id: string | null
}

export interface Client {
  ip: string | null
  country: string | null
  userAgent: string | null
  /** The store whose API key vouched for `ip`, if one did. */
  vouchedBy?: string
}

/** What services work with. One is made for each request or cron run, and none outlives it. */
export interface Context {
  readonly env: Env
  readonly config: Config
  readonly catalogue: Catalogue
  readonly db: Database
  readonly requestId: string
  actor: Actor
  client: Client
  /** Lets work finish after the reply. A failure is logged. */
  defer(work: Promise<unknown>): void
}
