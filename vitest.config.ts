import { cloudflareTest } from '@cloudflare/vitest-pool-workers'
import { defineConfig } from 'vitest/config'
import { workerOptions } from './test/support/worker-options.ts'

// Each test file loads the Worker anew, and these are hundreds of small modules unless they are bundled first.
const bundled = [
  ...[
    'drizzle-orm',
    'drizzle-orm/sqlite-core',
    'drizzle-orm/sqlite-proxy',
    '@libsql/client/web',
    'zod',
    'jose',
    'tldts',
  ],
  ...[
    'hono',
    'hono/cookie',
    'hono/html',
    'hono/utils/url',
    'hono/utils/accept',
    'hono/route',
    'hono/http-exception',
    'hono/jsx/jsx-runtime',
    'hono/jsx/jsx-dev-runtime',
    '@hono/zod-validator',
    'bowser',
    '@simplewebauthn/server',
    '@simplewebauthn/server/helpers',
  ],
]

const onDatabase = (database: 'd1' | 'libsql') => ({
  plugins: [cloudflareTest(() => workerOptions(database))],
  test: {
    name: database,
    include: ['test/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    deps: { optimizer: { ssr: { enabled: true, include: bundled } } },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
})

export default defineConfig({
  test: { silent: 'passed-only', maxWorkers: 2, projects: [onDatabase('d1'), onDatabase('libsql')] },
})
