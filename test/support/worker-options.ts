import { readD1Migrations } from '@cloudflare/vitest-pool-workers'
import { migrateLibsql } from '../../src/cli/migrate.ts'
import { startOutsideServices } from './outside-services.ts'
import { startProvider } from './provider.ts'
import { startSqld } from './sqld.ts'

/** Called once for each test file, which so gets a database and outside services of its own. */
export async function workerOptions(database) {
  const outside = await startOutsideServices()
  const provider = lazily(startProvider)
  const sqld = database === 'libsql' ? await startSqld() : null
  if (sqld) await migrateLibsql(sqld.url, undefined, 'migrations')

  return {
    wrangler: { configPath: './wrangler.toml' },
    miniflare: {
      bindings: {
        ENVIRONMENT: 'development',
        JWT_SECRET: 'a test secret of at least 32 characters',
        ENCRYPTION_KEY: 'a test encryption key of 32 characters',
        DOH_URL: `${outside.url}/dns-query`,
        TEST_OUTSIDE_URL: outside.url,
        // On libSQL, D1 is left without tables, so a stray query to it fails the test.
        ...(sqld ? { LIBSQL_URL: sqld.url } : { TEST_MIGRATIONS: await readD1Migrations('migrations') }),
      },
      // The real binding under another name, so that it is only used where a test hands it over.
      email: { send_email: [{ name: 'TEST_EMAIL' }] },
      serviceBindings: {
        TEST_PROVIDER: async () => new Response((await provider.get()).issuer),
        TEST_TEARDOWN: async () => {
          await provider.stop()
          outside.stop()
          sqld?.stop()
          return new Response()
        },
      },
    },
  }
}

function lazily(start) {
  let started
  return { get: () => (started ??= start()), stop: async () => (await started)?.stop() }
}
