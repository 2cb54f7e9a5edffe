import { evictDurableObject, listDurableObjectIds, runDurableObjectAlarm, runInDurableObject } from 'cloudflare:test'
import { env } from 'cloudflare:workers'
import { describe, expect, test } from 'vitest'
import { breakObjects, breakSql, captureLog, interceptObjects, interceptSql, recordSql } from './support/faults.ts'
import {
  api,
  created,
  mailTo,
  newCustomer,
  newMember,
  newStore,
  PASSWORD,
  roleNamed,
  signIn,
  uniqueEmail,
} from './support/people.ts'
import { advanceClock, DAY, HOUR, MINUTE, outside, query, runCron, SECOND } from './support/runtime.ts'

const shop = api('storefront')
const credentials = { email: 'customer@example.com', password: PASSWORD }

describe('one hop', () => {
  test('an authorised request runs no SQL once warm, and makes one call, even after its object was evicted', async () => {
    const owner = await signIn('store', 'owner@acme.example')
    const headers = {
      'X-API-Key': (await created(owner.post('/api-keys', { name: 'key', permissions: ['orders.view'] }))).key,
    }
    const customer = await signIn('storefront', credentials.email)
    const requests = async () => {
      expect(await owner.get('/authorize?permission=orders.view')).toSucceed()
      expect(await api('store').get('/authorize?permission=orders.view', { headers })).toSucceed()
      expect(await customer.get('/auth/me')).toSucceed()
    }
    await requests()
    await evictDurableObject(env.ACCOUNTS.getByName(owner.user.id))

    const [statements, hops] = [recordSql(), []]
    interceptObjects((hop, run) => hops.push(hop.method) && run())
    await requests()
    expect(statements).toEqual([])
    expect(hops).toEqual(['authorize', 'authorize', 'authorize'])
  })
})

describe.each([
  ['SQL', breakSql],
  ['Durable Objects', breakObjects],
])('with %s failing', (_, breakStorage) => {
  test('replies are 503, and nobody is signed out or let in', async () => {
    const { cookies, body } = await shop.post('/auth/login', credentials)
    const token = body.access_token
    advanceClock(MINUTE)
    await shop.get('/store')
    const mend = breakStorage()

    for (const reply of [
      await shop.get('/auth/me', { token }),
      await shop.get('/store', { token }),
      await shop.post('/auth/refresh', undefined, { cookies }),
      await shop.post('/auth/login', credentials),
      await shop.post('/auth/login', { ...credentials, password: 'not the password' }),
      await shop.post('/auth/register', { email: uniqueEmail(), password: PASSWORD }),
      await shop.post('/auth/password/forgot', credentials),
    ]) {
      expect(reply).toFail(503, 'SERVICE_UNAVAILABLE')
      expect(reply.setCookies).toEqual([])
    }

    mend()
    advanceClock(MINUTE)
    expect(await shop.get('/auth/me', { token })).toSucceed()
    expect(await shop.post('/auth/refresh', undefined, { cookies })).toSucceed()
  })
})

describe('outages', () => {
  test('a host that cannot be looked up is a 503, and the failure is not remembered as a miss', async () => {
    advanceClock(2 * MINUTE)
    const mend = breakSql()
    expect(await shop.get('/store')).toFail(503, 'SERVICE_UNAVAILABLE')
    mend()
    expect(await shop.get('/store')).toSucceed()
  })

  test('signing out needs no SQL, and is not claimed when the session could not be reached', async () => {
    const customer = await signIn('storefront', credentials.email)
    const mendObjects = breakObjects()
    expect(await customer.post('/auth/logout')).toFail(503, 'SERVICE_UNAVAILABLE')
    mendObjects()
    const mend = breakSql()
    expect(await customer.post('/auth/logout')).toSucceed()
    mend()
    expect(await customer.get('/auth/me')).toFail(401, 'INVALID_TOKEN')
  })

  test('a retryable error is tried again, an overloaded object is not', async () => {
    const customer = await signIn('storefront', credentials.email)
    const faults = [{ retryable: true }, null, { retryable: true, overloaded: true }]
    interceptObjects((_, run) => {
      const fault = faults.shift()
      return fault ? Promise.reject(Object.assign(new Error('reset'), fault)) : run()
    })
    expect(await customer.get('/auth/me')).toSucceed()
    expect(await customer.get('/auth/me')).toFail(503, 'SERVICE_UNAVAILABLE')
  })
})

describe('invalidation', () => {
  async function warmMember() {
    const store = await newStore()
    const member = await newMember(store)
    const mayEdit = () => member.get('/authorize?permission=products.edit')
    const { id } = await roleNamed(store.owner, 'staff')
    expect(await mayEdit()).toSucceed()
    return { member, mayEdit, narrow: () => store.owner.put(`/team/roles/${id}`, { permissions: [] }) }
  }

  test('that fails the first time still bites on the next request', async () => {
    const { mayEdit, narrow } = await warmMember()
    let failures = 0
    interceptObjects(({ method }, run) =>
      method === 'invalidate' && failures++ === 0 ? Promise.reject(new Error('lost')) : run(),
    )
    expect(await narrow()).toSucceed()
    expect(await mayEdit()).toFail(403, 'INSUFFICIENT_STORE_PERMISSIONS')
  })

  test('that keeps failing is not reported as done, and the outbox and the 60 s backstop each finish it', async () => {
    const { member, mayEdit, narrow } = await warmMember()
    const mend = interceptObjects(({ method }, run) =>
      method === 'invalidate' ? Promise.reject(new Error('lost')) : run(),
    )
    const reply = await narrow()
    expect(reply).toFail(503, 'SERVICE_UNAVAILABLE')
    expect(reply.body.message).toContain('The change is saved')
    mend()

    advanceClock(MINUTE)
    expect(await mayEdit()).toFail(403, 'INSUFFICIENT_STORE_PERMISSIONS')
    const calls = []
    interceptObjects((hop, run) => calls.push(hop) && run())
    await runCron()
    expect(calls).toContainEqual({ name: member.user.id, method: 'invalidate' })
    expect(await query`select count(*) from outbox`).toEqual([[0]])
  })

  test('that failed is run again when the same change is retried', async () => {
    for (const path of ['stores', 'merchants']) {
      const { admin, owner, id, merchant } = await newStore()
      const suspend = () => admin.put(`/${path}/${path === 'stores' ? id : merchant.id}`, { is_active: false })
      const mend = interceptObjects(({ method }, run) =>
        method === 'invalidate' ? Promise.reject(new Error('lost')) : run(),
      )
      expect(await suspend()).toFail(503, 'SERVICE_UNAVAILABLE')
      mend()
      expect(await suspend()).toSucceed()
      expect(await owner.get('/authorize')).toFail(403, 'STORE_ACCESS_DENIED')
    }
    advanceClock(MINUTE)
    await runCron()
  })

  test('that overtakes a load in flight is not undone by its stale answer', async () => {
    const { member, mayEdit, narrow } = await warmMember()
    advanceClock(MINUTE)
    let state = 'waiting'
    interceptSql(async (statements, run) => {
      const rows = await run()
      if (state !== 'waiting' || !statements[0].params.includes(member.user.id)) return rows
      state = 'loaded'
      while (state === 'loaded') await scheduler.wait(5)
      return rows
    })

    const inFlight = mayEdit()
    while (state === 'waiting') await scheduler.wait(5)
    expect(await narrow()).toSucceed()
    state = 'narrowed'
    expect(await inFlight).toFail(403, 'INSUFFICIENT_STORE_PERMISSIONS')
    expect(await mayEdit()).toFail(403, 'INSUFFICIENT_STORE_PERMISSIONS')
  })
})

describe('mail', () => {
  const resend = {
    RESEND_API_KEY: 're_test',
    RESEND_API_URL: `${env.TEST_OUTSIDE_URL}/resend`,
    MAIL_FROM: 'no-reply@platform.example',
  }
  const register = (email, overrides, host = 'acme.test') =>
    api('storefront', host).post('/auth/register', { email, password: PASSWORD }, { env: overrides })
  const sentTo = async (email) => (await outside()).sentMail.filter(({ to }) => to[0] === email)

  test('goes through Resend, with a store name that cannot forge the sender or the HTML', async () => {
    const { owner, host } = await newStore()
    await owner.put('/settings', { name: 'Evil" <ceo@bank.example> <script>' })
    const email = uniqueEmail()
    await register(email, resend, host)
    const [mail] = await sentTo(email)
    expect(mail.from).toBe('"Evil ceobank.example script" <no-reply@platform.example>')
    expect(mail.html).not.toContain('<script>')
    expect(mail.text).toContain('?token=')
    expect(await mailTo(email)).toEqual([])
  })

  test('waits sealed in the outbox, honours Retry-After, and goes once with one idempotency key', async () => {
    const email = uniqueEmail()
    await outside({
      calls: [],
      faults: { '/resend': [{ status: 500 }, { status: 429, headers: { 'retry-after': '600' } }] },
    })
    expect(await register(email, resend)).toSucceed(202)
    const [[payload]] = await query`select payload from outbox where kind = 'mail'`
    expect(payload).toMatch(/^[0-9a-f]{12}:eyJ[\w.-]+$/)

    for (const wait of [31 * SECOND, 9 * MINUTE]) {
      advanceClock(wait)
      await runCron(resend)
    }
    expect(await sentTo(email)).toEqual([])
    advanceClock(MINUTE)
    await Promise.all([runCron(resend), runCron(resend)])

    expect(await sentTo(email)).toHaveLength(1)
    const keys = (await outside()).calls.map(({ headers }) => headers['idempotency-key'])
    expect(keys).toEqual(Array(3).fill(keys[0]))
    expect(await query`select count(*) from outbox`).toEqual([[0]])
  })

  test('goes through the send_email binding, again after a failure', async () => {
    const sent = []
    const send = async (mail) => {
      if (sent.push(mail) === 1) throw new Error('E_RATE_LIMIT_EXCEEDED')
      return env.TEST_EMAIL.send(mail)
    }
    const [email, bound] = [uniqueEmail(), { EMAIL: { send }, MAIL_FROM: 'no-reply@platform.example' }]
    await register(email, bound)
    advanceClock(MINUTE)
    await runCron(bound)
    expect(sent).toEqual(
      Array(2).fill(expect.objectContaining({ to: email, from: { name: 'Acme', email: bound.MAIL_FROM } })),
    )
    expect(await query`select count(*) from outbox`).toEqual([[0]])
  })

  test('without a transport is kept and logged, and given up after 16 attempts', async () => {
    const production = { ENVIRONMENT: 'production' }
    const log = captureLog()
    expect(await register(uniqueEmail(), production, 'https://acme.test')).toSucceed(202)
    for (let attempt = 2; attempt <= 16; attempt++) {
      expect(await query`select count(*) from outbox`).toEqual([[1]])
      advanceClock(8 * HOUR)
      await runCron(production)
    }
    expect(log.at(-1)).toMatchObject({ event: 'job.abandoned', error: expect.stringContaining('set MAIL_FROM') })
    expect(await query`select count(*) from outbox`).toEqual([[0]])
  })
})

describe('storage follows live data', () => {
  const storedKeys = (stub) =>
    runInDurableObject(stub, (_, state) => [...state.storage.kv.list()].map(([key]) => key.replace(/:.*/, '')))

  test('cron clears lapsed links, invitations and audit entries, and nothing live', async () => {
    const leaveTraces = async () => {
      const owner = await signIn('store', 'owner@acme.example')
      await shop.post('/auth/register', { email: uniqueEmail(), password: PASSWORD })
      await owner.post('/team/invite', { email: uniqueEmail(), role_id: (await roleNamed(owner, 'staff')).id })
    }
    await leaveTraces()
    advanceClock(8 * DAY)
    await leaveTraces()
    await runCron({ AUDIT_RETENTION_DAYS: '7' })
    expect(
      await query`select (select count(*) from links) a, (select count(*) from invitations) b, (select count(*) from audit_log) c`,
    ).toEqual([[1, 1, 3]])
  })

  test('an alarm clears lapsed sessions, then the whole object', async () => {
    const email = await newCustomer()
    const { user } = await signIn('storefront', email)
    await signIn('storefront', email, { remember_me: true })
    const stub = env.ACCOUNTS.getByName(user.id)

    advanceClock(15 * DAY)
    expect(await runDurableObjectAlarm(stub)).toBe(true)
    expect((await storedKeys(stub)).filter((key) => key === 'session')).toHaveLength(1)
    advanceClock(16 * DAY)
    expect(await runDurableObjectAlarm(stub)).toBe(true)
    expect(await storedKeys(stub)).toEqual([])
    expect(await runDurableObjectAlarm(stub)).toBe(false)
  })

  test('an alarm clears every idle counter', async () => {
    advanceClock(DAY)
    const stubs = (await listDurableObjectIds(env.LIMITERS)).slice(0, 20).map((id) => env.LIMITERS.get(id))
    expect(stubs).toHaveLength(20)
    for (const stub of stubs) {
      await runDurableObjectAlarm(stub)
      expect(await storedKeys(stub)).toEqual([])
    }
  })
})
