import { sql } from 'drizzle-orm'
import { database, query } from './runtime.ts'

export async function tableNames() {
  const names = await query`select name from sqlite_master where type = 'table' order by name`
  return names.flat().filter((name) => !/^(_|sqlite_|libsql_|d1_|test_)/.test(name))
}

export async function columnsOf(table) {
  return (await query`select name from pragma_table_info(${table})`).flat()
}

/** Has the database itself note each row that changes, inside the same transaction. */
export async function startJournal() {
  const statements = ['create table test_journal (entry text)']
  for (const table of await tableNames()) {
    const changed = (await columnsOf(table)).map((name) => `iif(old."${name}" is new."${name}", '', ' ${name}')`)
    const kind = { audit_log: "' ' || new.action", outbox: "' ' || new.kind" }[table] ?? "''"
    const details = table === 'outbox' ? { insert: kind } : { insert: kind, update: changed.join(' || '), delete: "''" }
    for (const [event, detail] of Object.entries(details)) {
      statements.push(`create trigger test_${event}_${table} after ${event} on ${table}
        begin insert into test_journal values ('${event} ${table}' || ${detail}); end`)
    }
  }
  for (const statement of statements) await database().run(sql.raw(statement))
}

/** What changed since the last call, such as `update accounts password_hash` or `insert outbox mail`. */
export async function takeJournal() {
  const entries = (await query`delete from test_journal returning entry`).flat().sort()
  // A name has as many endings as characters, and each attempt has a name of its own.
  return entries.filter((entry, index) => !entry.endsWith('search_suffixes') || entry !== entries[index - 1])
}
