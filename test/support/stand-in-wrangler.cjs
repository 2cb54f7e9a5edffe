// Stands in for wrangler and the account behind it, with the real one's flags, output and refusals.
// The account is account.json in the working folder, and each D1 database is a SQLite file beside it.
const { existsSync, readdirSync, readFileSync, writeFileSync } = require('node:fs')
const { join } = require('node:path')
const { DatabaseSync } = require('node:sqlite')

// Only the reader of configuration files is the real one's.
exports.unstable_readConfig = (...args) => require(process.env.REAL_WRANGLER).unstable_readConfig(...args)

const args = process.argv.slice(2)
const option = (name) => (args.includes(name) ? args[args.indexOf(name) + 1] : undefined)
const print = (value) => console.log(JSON.stringify(value, null, 2))

function openDatabase(account) {
  if (!args.includes('--remote')) throw new Error('This would have gone to the local database')
  if (!account.databases.includes('lintel')) {
    throw new Error("Couldn't find a D1 DB named 'lintel' (bound as 'DB') in the API.")
  }
  return new DatabaseSync('remote.sqlite')
}

const commands = {
  'secret list'({ secrets }) {
    if (!secrets) throw new Error('Worker "lintel-production" (env: production) not found.')
    print(Object.keys(secrets).map((name) => ({ name, type: 'secret_text' })))
  },
  'd1 list': ({ databases }) => print(databases.map((name) => ({ uuid: `id-of-${name}`, name }))),
  'd1 migrations apply'(account) {
    const database = openDatabase(account)
    database.exec('create table if not exists d1_migrations (name text unique)')
    for (const file of readdirSync('migrations').filter((name) => name.endsWith('.sql'))) {
      const { changes } = database.prepare('insert or ignore into d1_migrations values (?)').run(file)
      if (changes) database.exec(readFileSync(join('migrations', file), 'utf8'))
    }
  },
  'd1 execute'(account) {
    const database = openDatabase(account)
    if (option('--file')) database.exec(`begin; ${readFileSync(option('--file'), 'utf8')} commit`)
    else print([{ results: database.prepare(option('--command')).all(), success: true }])
  },
  deploy(account) {
    const file = option('--secrets-file')
    account.secrets = { ...account.secrets, ...(file && JSON.parse(readFileSync(file, 'utf8'))) }
    if (readFileSync('wrangler.toml', 'utf8').includes('env.production.d1_databases')) account.databases = ['lintel']
  },
}

if (require.main === module) {
  const saved = existsSync('account.json') ? JSON.parse(readFileSync('account.json', 'utf8')) : {}
  const account = { databases: [], calls: [], ...saved }
  const name = Object.keys(commands).find((each) => args.join(' ').startsWith(each))
  account.calls.push({ name, args })
  try {
    if (option('--env') !== 'production') throw new Error('This would have gone to another environment')
    if (process.env.STAND_IN_FAILS === name) throw new Error('Authentication error [code: 10000]')
    commands[name](account)
  } catch (error) {
    console.error(`✘ [ERROR] ${error.message}`)
    process.exitCode = 1
  }
  writeFileSync('account.json', JSON.stringify(account))
}
