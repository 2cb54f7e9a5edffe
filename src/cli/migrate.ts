import { existsSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { createClient } from '@libsql/client/web'
import { migrate as applyMigrations } from 'drizzle-orm/libsql/migrator'
import { drizzle } from 'drizzle-orm/libsql/web'
import { readArguments } from './arguments.ts'
import { migrationsFolder } from './own-package.ts'
import type { Project } from './project.ts'
import { chooseTarget, type Target, targetOptions, targetUsage } from './target.ts'
import { runWrangler } from './wrangler.ts'

const usage = `Usage: lintel migrate [--remote [--env NAME]]

Applies Lintel's migrations to libSQL if LIBSQL_URL is set, else to the D1 database DB,
and your own to each other D1 database that has a migrations_dir.

${targetUsage}`

export type D1Binding = Project['d1_databases'][number]

export async function migrate(args: string[]): Promise<void> {
  const target = await chooseTarget(readArguments(args, usage, targetOptions).values)
  const names = await migrateTarget(target)
  console.log(`Up to date ${target.environment ? `in ${target.environment}` : 'locally'}: ${names.join(', ')}.`)
}

/** Returns the names of the databases. */
export async function migrateTarget(target: Target, databases = d1ToMigrate(target)): Promise<string[]> {
  if (target.libsql) await migrateLibsql(target.libsql.url, target.libsql.authToken, migrationsFolder)
  await migrateD1(target, databases)
  return [...(target.libsql ? ['libSQL'] : []), ...databases.map(({ binding }) => binding)]
}

export function d1ToMigrate({ project, libsql }: Target): D1Binding[] {
  if (!libsql && !project.d1_databases.some(({ binding }) => binding === 'DB')) {
    throw new Error('There is no database: bind D1 as DB in wrangler.toml, or set LIBSQL_URL.')
  }
  return project.d1_databases.filter((database) =>
    database.binding === 'DB' ? !libsql : database.migrations_dir && existsSync(folderOf(project, database)),
  )
}

export function folderOf(project: Project, { migrations_dir = 'migrations' }: D1Binding): string {
  return resolve(dirname(project.configPath ?? '.'), migrations_dir)
}

export async function migrateD1({ flags }: Target, databases: D1Binding[]): Promise<void> {
  for (const { binding } of databases) await runWrangler(['d1', 'migrations', 'apply', binding, ...flags])
}

export async function migrateLibsql(url: string, authToken: string | undefined, folder: string): Promise<void> {
  try {
    const client = createClient({ url, authToken })
    await applyMigrations(drizzle(client), { migrationsFolder: folder }).finally(() => client.close())
  } catch (error) {
    const { cause = error } = error as Error
    throw new Error(`The database at LIBSQL_URL could not be migrated: ${(cause as Error).message}`)
  }
}
