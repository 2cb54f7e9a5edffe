import { applyD1Migrations } from 'cloudflare:test'
import { env } from 'cloudflare:workers'
import { afterAll, afterEach, beforeAll, expect, vi } from 'vitest'
import { call } from './http.ts'
import './runtime.ts'

// A Durable Object's bindings are fixed when the file starts, so `useSettings` reaches them here.
vi.mock('../../src/config.ts', async (importOriginal) => {
  const original = await importOriginal()
  const configOf = (bindings) => {
    const config = original.configOf(bindings)
    return globalThis.settingsOfThisTest ? { ...config, ...globalThis.settingsOfThisTest } : config
  }
  return { ...original, configOf }
})

expect.extend({
  /** `expect(reply).toFail(401, 'INVALID_TOKEN')` */
  toFail: ({ status, body }, expectedStatus, code) => ({
    pass: status === expectedStatus && body?.error_code === code,
    message: () => `expected ${expectedStatus} ${code}, got ${status} ${JSON.stringify(body)}`,
  }),
  /** `expect(reply).toSucceed(201)` */
  toSucceed: ({ status, body }, expectedStatus = 200) => ({
    pass: status === expectedStatus,
    message: () => `expected ${expectedStatus}, got ${status} ${JSON.stringify(body)}`,
  }),
})

beforeAll(async () => {
  if (env.TEST_MIGRATIONS) await applyD1Migrations(env.DB, env.TEST_MIGRATIONS)
  expect(await call('POST', 'localhost/_dev/demo')).toSucceed()
})

afterEach(() => {
  vi.restoreAllMocks()
  globalThis.settingsOfThisTest = undefined
})

afterAll(() => env.TEST_TEARDOWN.fetch('http://teardown'))
