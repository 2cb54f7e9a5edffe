// Times the same requests at two sizes of database: `npm run bench:scale`. See docs/performance.md.
import { readFileSync } from 'node:fs'
import { median, printTable, type Send } from './support/load.ts'
import { lintel, machine, productionBundle, startRuntime } from './support/runtime.ts'
import { counting, demoHash, password, prepareLintel } from './support/seed.ts'

const CUSTOMERS_A_STORE = 100
const sizes = { small: 1000, large: 10_000 }

const code = await productionBundle()
const runtime = await startRuntime(Object.keys(sizes).map((name) => lintel(name, code)))

interface Deployment {
  send: Send
  stores: number
  admin: Record<string, string>
  owner: Record<string, string>
}

async function fill(name: string, stores: number): Promise<Deployment> {
  console.error(`Storing ${stores} stores and ${stores * CUSTOMERS_A_STORE} customers…`)
  const { send, sql } = await prepareLintel(runtime, name)
  const id = (prefix: string, number = 'n'): string => `printf('${prefix}_1%031x', ${number})`
  const platform = '(select id from platforms)'
  const inserts = [
    `accounts (id, realm, email, username, role, password_hash, email_verified_at, created_at)
      select ${id('usr')}, 'staff', 'owner' || n || '@example.org', 'owner' || n, 'merchant_owner', ${demoHash}, 1, 1`,
    `merchants (id, name, search_name, owner_id, platform_id, created_at)
      select ${id('mer')}, 'Merchant ' || n, 'merchant ' || n, ${id('usr')}, ${platform}, 1`,
    `stores (id, merchant_id, code, name, search_name, created_at) select ${id('sto')}, ${id('mer')}, 'shop' || n, 'Shop ' || n, 'shop ' || n, 1`,
    `store_platforms (store_id, platform_id) select ${id('sto')}, ${platform}`,
    `domains (id, store_id, domain, challenge, verified_at, created_at) select ${id('dom')}, ${id('sto')}, 'shop' || n || '.test', '', 1, 1`,
  ]
  for (const insert of inserts) await sql(`${counting(stores)} insert into ${insert} from numbers`)
  // That migration ends by indexing the rows that there are.
  await sql(readFileSync('migrations/0003_search_suffixes.sql', 'utf8').split('--> statement-breakpoint').at(-1) ?? '')
  // Stores take turns, so that a store's customers are scattered through the table as real ones are.
  for (let turn = 0; turn < CUSTOMERS_A_STORE; turn++) {
    await sql(`${counting(stores)} insert into accounts (id, realm, email, search_name, role, password_hash, email_verified_at, created_at)
      select ${id('cus', `${turn * stores} + n`)}, ${id('sto')}, 'customer${turn}@example.org', 'name ${turn}', 'customer', ${demoHash}, 1, 1 from numbers`)
  }

  const { meta } = (await sql('select 1')) as { meta: { size_after: number } }
  console.error(`The database has ${Math.round(meta.size_after / 1e6)} MB.`)

  const as = async (area: string, email: string): Promise<Record<string, string>> => {
    const { text } = await send('POST', `/api/v1/${area}/auth/login`, {}, { email, password })
    return { authorization: `Bearer ${JSON.parse(text).access_token}` }
  }
  return { send, stores, admin: await as('admin', 'admin@example.com'), owner: await as('store', 'owner7@example.org') }
}

const deployments = [await fill('small', sizes.small), await fill('large', sizes.large)]

/** A store that no earlier turn has asked for, so that no cache has it. */
function hostOf({ stores }: Deployment, turn: number): Record<string, string> {
  return { host: `shop${(turn * 7919) % stores}.test` }
}

type Request = (deployment: Deployment, turn: number) => Promise<unknown>
const asAdmin =
  (path: string): Request =>
  ({ send, admin }) =>
    send('GET', `/api/v1/admin${path}`, admin)
const asOwner =
  (path: string): Request =>
  ({ send, owner }) =>
    send('GET', `/api/v1/store${path}`, owner)

const work: [name: string, samples: number, request: Request][] = [
  ['Host lookup, uncached', 400, (each, turn) => each.send('GET', '/api/v1/storefront/store', hostOf(each, turn))],
  [
    'Customer sign-in',
    100,
    (each, turn) =>
      each.send('POST', '/api/v1/storefront/auth/login', hostOf(each, 500 + turn), {
        email: `customer${turn % CUSTOMERS_A_STORE}@example.org`,
        password,
      }),
  ],
  ["List a store's customers", 300, asOwner('/customers')],
  ["Search a store's customers", 300, asOwner('/customers?q=omer42@')],
  ['List stores', 300, asAdmin('/stores')],
  ['List merchants', 300, asAdmin('/merchants')],
  ['List staff', 300, asAdmin('/users')],
  ['Search stores', 300, asAdmin('/stores?q=shop%20999')],
  ['Search merchants', 300, asAdmin('/merchants?q=merchant%20999')],
  ['Search staff', 300, asAdmin('/users?q=owner999@')],
]

const rows: (string | number)[][] = [
  ['Median ms', '1,000 stores, 100,000 customers', '10,000 stores, 1,000,000 customers', 'Ratio'],
]
for (const [name, samples, request] of work) {
  const times = deployments.map((): number[] => [])
  for (let turn = 0; turn < samples; turn++) {
    for (const [index, deployment] of deployments.entries()) {
      const startedAt = performance.now()
      await request(deployment, turn)
      times[index]?.push(performance.now() - startedAt)
    }
  }
  const [small = 0, large = 0] = times.map(median)
  rows.push([name, small.toFixed(2), large.toFixed(2), `${(large / small).toFixed(2)}×`])
}

console.log(`${machine()}\n`)
printTable(rows)
await runtime.dispose()
process.exit()
