import { configOf } from './config.ts'
import type { Context, Env } from './context.ts'
import { logFailure } from './log.ts'
import { type Database, openDatabase } from './storage/database.ts'

/** What a deployment fixes when it is built. */
export type Deployment = Pick<Context, 'catalogue' | 'extensions'>

type Occasion = Pick<Context, 'requestId' | 'actor' | 'client'> & { waitUntil(work: Promise<unknown>): void }

export function createContext(deployment: Deployment, env: Env, { waitUntil, ...occasion }: Occasion): Context {
  const config = configOf(env)
  let db: Database | undefined
  return {
    ...deployment,
    ...occasion,
    env,
    config,
    // Opened on first use, since an authorised request needs none.
    get db(): Database {
      db ??= openDatabase(env.DB, config)
      return db
    },
    defer: (work) =>
      waitUntil(work.catch((error) => logFailure('deferred.failed', error, { request_id: occasion.requestId }))),
  }
}
