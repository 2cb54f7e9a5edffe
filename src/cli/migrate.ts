import { createClient } from '@libsql/client/web'
import { migrate } from 'drizzle-orm/libsql/migrator'
import { drizzle } from 'drizzle-orm/libsql/web'
import { runWrangler } from './wrangler.ts'

export async function migrateLibsql(
  url: string,
  authToken: string | undefined,
  migrationsFolder: string,
): Promise<void> {
  const client = createClient({ url, authToken })
  try {
    await migrate(drizzle(client), { migrationsFolder })
  } catch (error) {
    const { cause = error } = error as Error
    throw new Error(`The database at LIBSQL_URL could not be migrated: ${(cause as Error).message}`)
  } finally {
    client.close()
  }
}

export async function migrateLocalD1(stateDir: string): Promise<void> {
  await runWrangler(['d1', 'migrations', 'apply', 'DB', '--local', '--persist-to', stateDir])
}
