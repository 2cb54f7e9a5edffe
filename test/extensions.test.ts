import { env } from 'cloudflare:workers'
import { decodeJwt } from 'jose'
import { Webhook } from 'standardwebhooks'
import { describe, expect, test } from 'vitest'
import { ApiError, createLintel } from '../src/index.ts'
import { callableUrlFault } from '../src/tenancy/callable-url.ts'
import { breakObjects, captureLog, interceptObjects } from './support/faults.ts'
import { client, tally, times } from './support/http.ts'
import {
  api,
  created,
  mailTo,
  newAdmin,
  newMember,
  newPlatform,
  newStore,
  PASSWORD,
  signIn,
  superAdmin,
  unique,
  uniqueEmail,
} from './support/people.ts'
import { advanceClock, DAY, HOUR, MINUTE, outside, query, runCron } from './support/runtime.ts'

const plugin = (setup, capabilities = ['events.subscribe', 'events.filter']) => ({ name: 'test', capabilities, setup })
const withPlugins = (area, ...setups) =>
  api(area, undefined, { worker: createLintel({ plugins: setups.map((setup) => plugin(setup)) }) })
const customer = { email: 'customer@example.com', password: PASSWORD }

describe('guards on a platform’s own routes', () => {
  const reviews = {
    id: 'reviews',
    label: 'Reviews',
    permissions: { 'reviews.moderate': { label: 'Moderate', description: 'Hide reviews' } },
    menu: [{ id: 'store.reviews', area: 'store', label: 'Reviews', path: '/reviews', needs: 'reviews.moderate' }],
  }
  const worker = createLintel({ modules: [reviews] })
  const show = (c) =>
    c.json({
      id: c.var.principal?.id ?? null,
      store: c.var.store?.code ?? null,
      area: c.var.area,
      language: c.var.language,
    })
  const guards = {
    one: worker.requirePermission('products.create'),
    any: worker.requireAnyPermission('products.delete', 'reports.view'),
    all: worker.requireAllPermissions('products.view', 'reports.view'),
    own: worker.requirePermission('reviews.moderate'),
    member: worker.requireMember(),
    owner: worker.requireOwner(),
    role: worker.requireRole('merchant_owner'),
    storeRole: worker.requireStoreRole('Staff'),
    menu: worker.requireMenuItem('store.reviews'),
  }
  for (const [name, guard] of Object.entries(guards)) worker.app.get(`/api/v1/store/x/${name}`, guard, show)
  worker.app.get('/api/v1/store/x/stacked', guards.member, guards.one, worker.requireModule('reviews'), show)
  worker.app.get('/api/v1/admin/x/reviews', worker.requireModule('reviews'), show)
  worker.app.get('/api/v1/storefront/x/customer', worker.requireCustomer(), show)
  worker.app.get('/api/v1/storefront/x/optional', worker.optionalSignIn(), show)
  worker.app.get('/api/v1/storefront/x/limited/:id', worker.optionalSignIn(), worker.rateLimit({ max: 2 }), show)
  worker.app.get('/api/v1/storefront/x/misplaced', guards.one, show)
  worker.app.get('/api/v1/storefront/x/missing', () =>
    Promise.reject(new ApiError('REVIEW_NOT_FOUND', 404, { message: 'No such review.' })),
  )
  worker.app.get('/api/v1/storefront/x/broken', () => Promise.reject(new Error('internal detail')))
  worker.app.post('/storefront/x/page', worker.requireCustomer(), show)
  const storefront = api('storefront', undefined, { worker })

  test.each([
    ['owner@acme.example', Object.keys(guards)],
    ['staff@acme.example', ['one', 'member', 'storeRole']],
    ['viewer@acme.example', ['any', 'all', 'member']],
    ['marketing@acme.example', ['any', 'member']],
  ])('%s passes %j', async (email, passed) => {
    const person = await signIn('store', email)
    for (const name of Object.keys(guards))
      expect((await person.get(`/x/${name}`, { worker })).status, name).toBe(passed.includes(name) ? 200 : 403)
  })

  test('do not take the owner of another merchant for an owner here', async () => {
    const outsider = await newMember(await newStore(), 'viewer', (await newStore()).owner.email)
    for (const name of ['owner', 'role']) expect((await outsider.get(`/x/${name}`, { worker })).status).toBe(403)
  })

  test('give the principal, store, area and language, in one hop however many there are', async () => {
    const staff = await signIn('store', 'staff@acme.example')
    const hops = []
    interceptObjects((hop, run) => hops.push(hop) && run())
    expect((await staff.get('/x/stacked', { worker })).body).toEqual({
      id: staff.user.id,
      store: 'acme',
      area: 'store',
      language: 'en',
    })
    expect(hops).toHaveLength(1)
  })

  test('tell customers from visitors, and an outage from both', async () => {
    const { token, user } = await signIn('storefront', customer.email)
    expect(await storefront.get('/x/customer')).toFail(401, 'INVALID_TOKEN')
    expect(await storefront.get('/x/misplaced', { token })).toFail(403, 'INSUFFICIENT_PERMISSIONS')
    const ids = await Promise.all(
      [token, undefined, 'nonsense'].map(
        async (each) => (await storefront.get('/x/optional', { token: each })).body.id,
      ),
    )
    expect(ids).toEqual([user.id, null, null])
    breakObjects()
    expect(await storefront.get('/x/optional', { token })).toFail(503, 'SERVICE_UNAVAILABLE')
  })

  test('on a page take the cookie, with the origin checked', async () => {
    const { cookies } = await storefront.post('/auth/login', customer)
    const pages = client('acme.test/storefront', { worker, cookies })
    expect(await pages.post('/x/page')).toSucceed()
    expect(
      (await pages.post('/x/page', undefined, { headers: { Origin: 'http://globex.localhost:8787' } })).status,
    ).toBe(403)
  })

  test('limit a route per caller, or per address for visitors', async () => {
    const { token } = await signIn('storefront', customer.email)
    expect(tally(await times(4, (index) => storefront.get(`/x/limited/${index}`, { token })))).toEqual({
      200: 2,
      429: 2,
    })
    expect(tally(await times(3, () => storefront.get('/x/limited/1', { ip: '198.51.100.9' })))).toEqual({
      200: 2,
      429: 1,
    })
  })

  test('render a platform’s own errors, and hide all else that is thrown', async () => {
    expect(await storefront.get('/x/missing')).toFail(404, 'REVIEW_NOT_FOUND')
    const broken = await storefront.get('/x/broken')
    expect(broken).toFail(500, 'INTERNAL_SERVER_ERROR')
    expect(broken.text).not.toContain('internal detail')
  })

  test('a module’s permissions join the catalogue and roles, and it can be disabled for all but super admins', async () => {
    const admin = await superAdmin()
    const platform = await newPlatform(admin)
    const [{ owner }, operator] = [
      await newStore({ admin, platform }),
      await newAdmin(admin, { platform_ids: [platform.id] }),
    ]
    expect((await owner.get('/team/permissions/catalog', { worker })).body.categories.at(-1)).toMatchObject({
      id: 'reviews',
      label: 'Reviews',
    })
    expect(
      await owner.post('/team/roles', { name: 'moderator', permissions: ['reviews.moderate'] }, { worker }),
    ).toSucceed(201)

    await admin.put(`/platforms/${platform.id}/modules`, { modules: [] }, { worker })
    for (const reply of [
      await owner.get('/x/own', { worker }),
      await owner.get('/x/menu', { worker }),
      await operator.get('/x/reviews', { worker }),
    ])
      expect(reply).toFail(403, 'MODULE_DISABLED')
    expect(await api('admin', platform.domain, { worker, token: admin.token }).get('/x/reviews')).toSucceed()
  })

  test('a mistake in the set-up stops the Worker from starting', () => {
    expect(() => worker.requirePermission('products.creat')).toThrow(
      'No module declares the permission "products.creat"',
    )
    expect(() => worker.requireModule('nope')).toThrow('"nope"')
    expect(() => createLintel({ modules: [reviews, { ...reviews, id: 'again' }] })).toThrow('declared twice')
    expect(() =>
      createLintel({ plugins: [plugin((ctx) => ctx.registerHook('user.registered', () => {}), ['events.filter'])] }),
    ).toThrow('"events.subscribe"')
    expect(() => createLintel({ plugins: [plugin((ctx) => ctx.registerFilter('email.subject', String), [])] })).toThrow(
      '"events.filter"',
    )
  })
})

describe('hooks', () => {
  test('hear of what was stored, not of what was refused, and a failing one fails nothing', async () => {
    const heard = []
    const log = captureLog()
    const shop = withPlugins('storefront', (ctx) => {
      ctx.registerHook('user.registered', () => Promise.reject(new Error('the CRM is down')))
      ctx.registerHook('user.*', (event) => heard.push(event))
    })
    const email = uniqueEmail()
    expect(tally(await times(2, () => shop.post('/auth/register', { email, password: PASSWORD })))).toEqual({ 202: 2 })
    await shop.post('/auth/login', { ...customer, password: 'not the password' })
    const { store } = (await shop.post('/auth/login', customer)).body

    expect(heard).toMatchObject([
      { type: 'user.registered', store_id: store.id, data: { email, type: 'customer' } },
      { type: 'user.logged_in' },
    ])
    expect(JSON.stringify(heard)).not.toMatch(/argon2|plum/)
    expect(log).toContainEqual(
      expect.objectContaining({
        event: 'hook.failed',
        plugin: 'test',
        error: expect.stringContaining('the CRM is down'),
      }),
    )
  })

  test('can emit their own events, but not ours, and not for ever', async () => {
    const heard = []
    const shop = withPlugins('storefront', (ctx) => {
      ctx.registerHook('*', ({ type }) => heard.push(type))
      ctx.registerHook('user.logged_in', (_, { emit }) => emit('user.deleted', {}))
      ctx.registerHook('user.logged_in', (_, { emit }) => emit('echo.sent', {}))
      ctx.registerHook('echo.sent', (_, { emit }) => emit('echo.sent', {}))
    })
    expect(await shop.post('/auth/login', customer)).toSucceed()
    expect(heard).toEqual(['user.logged_in', 'echo.sent', 'echo.sent', 'echo.sent'])
  })
})

describe('filters', () => {
  test('change mail in order, skipping one that fails, and cannot add a header', async () => {
    const shop = withPlugins(
      'storefront',
      (ctx) => ctx.registerFilter('email.subject', async (subject) => `[first] ${subject}`),
      (ctx) => ctx.registerFilter('email.subject', () => undefined),
      (ctx) => ctx.registerFilter('email.subject', (subject, { kind }) => `${subject}\r\nBcc: ${kind}`),
      (ctx) => ctx.registerFilter('email.body', (body, { format }) => `${body} (${format})`),
    )
    const email = uniqueEmail()
    await shop.post('/auth/register', { email, password: PASSWORD })
    const [mail] = await mailTo(email)
    expect(mail.subject).toMatch(/^\[first\] .*Acme Bcc: verify_email$/)
    expect([mail.text.slice(-6), mail.html.slice(-6)]).toEqual(['(text)', '(html)'])
  })

  test('add claims, but neither alter ours nor outgrow the cookie', async () => {
    const claimsWith = async (filter) =>
      decodeJwt(
        (
          await withPlugins('storefront', (ctx) => ctx.registerFilter('token.claims', filter)).post(
            '/auth/login',
            customer,
          )
        ).body.access_token,
      )
    const claims = await claimsWith((ours) =>
      Object.assign(ours, { tier: 'gold', role: 'super_admin', exp: 9e9, store_role: 'owner', store_id: undefined }),
    )
    expect(claims).toMatchObject({
      tier: 'gold',
      role: 'customer',
      exp: claims.iat + 900,
      store_id: expect.any(String),
    })
    expect(claims).not.toHaveProperty('store_role')
    expect(await claimsWith(() => ({ big: 'x'.repeat(2000) }))).not.toHaveProperty('big')
  })

  test('refuse a registration, and do not allow one by failing', async () => {
    const shop = withPlugins('storefront', (ctx) =>
      ctx.registerFilter('registration.allowed', (allowed, { email }) => {
        if (email.startsWith('crash')) throw new Error('the block list is down')
        return allowed && !email.endsWith('@spam.example')
      }),
    )
    const register = (email) => shop.post('/auth/register', { email, password: PASSWORD })
    expect(await register('a@spam.example')).toFail(403, 'REGISTRATION_NOT_ALLOWED')
    expect(await register('crash@example.org')).toFail(503, 'SERVICE_UNAVAILABLE')
    expect(await register(uniqueEmail())).toSucceed(202)
    expect(await query`select count(*) from accounts where email in ('a@spam.example', 'crash@example.org')`).toEqual([
      [0],
    ])
  })
})

describe('webhooks', () => {
  async function listen(events) {
    const store = await newStore()
    const path = `/hooks/${unique('receiver')}`
    const webhook = await created(store.owner.post('/webhooks', { url: env.TEST_OUTSIDE_URL + path, events }))
    return {
      ...store,
      path,
      webhook,
      createRole: () =>
        created(store.owner.post('/team/roles', { name: unique('role'), permissions: [] }, { env: {} })),
      received: async () => (await outside()).calls.filter((call) => call.path === path),
      log: async () =>
        (await (await signIn('store', store.owner.email)).get(`/webhooks/${webhook.id}/deliveries`)).body.items,
    }
  }

  test('carry the store’s own chosen events, with a signature that the standardwebhooks package accepts', async () => {
    const [mine, other] = [await listen(['role.*', 'order.paid']), await listen(['*'])]
    const role = await mine.createRole()
    await mine.owner.put('/settings', { name: 'Not subscribed' }, { env: {} })
    const worker = createLintel({ plugins: [plugin((ctx) => ctx.registerFilter('order.total', (total) => total - 1))] })
    worker.app.post('/api/v1/store/x/pay', worker.requireOwner(), async (c) => {
      await c.var.events.emit('order.paid', { total: await c.var.events.applyFilter('order.total', 43), note: 'Grüße' })
      return c.json({})
    })
    await mine.owner.post('/x/pay', undefined, { worker })

    const calls = await mine.received()
    expect(calls.map(({ body, headers }) => new Webhook(mine.webhook.secret).verify(body, headers))).toMatchObject([
      { type: 'role.created', store_id: mine.id, data: { id: role.id } },
      { type: 'order.paid', data: { total: 42, note: 'Grüße' } },
    ])
    expect(() => new Webhook(other.webhook.secret).verify(calls[0].body, calls[0].headers)).toThrow()
    expect(await other.received()).toEqual([])
    expect(
      JSON.stringify([await query`select * from webhooks`, (await mine.owner.get('/webhooks')).body]),
    ).not.toContain(mine.webhook.secret.slice(6))
  })

  test('are retried with back-off under one id, follow no redirect, and can be replayed', async () => {
    const { path, webhook, owner, createRole, received, log } = await listen(['role.created'])
    await outside({ faults: { [path]: [{ status: 500 }, { status: 307, headers: { Location: '/hooks/elsewhere' } }] } })
    await createRole()
    const attemptsAfter = async (wait) => {
      advanceClock(wait)
      await runCron()
      return (await received()).length
    }
    expect([await attemptsAfter(0), await attemptsAfter(MINUTE / 2), await attemptsAfter(MINUTE / 2)]).toEqual([
      1, 2, 2,
    ])
    expect(await log()).toMatchObject([
      { status: 'pending', response_status: 307, error: expect.stringContaining('not followed') },
    ])
    expect([await attemptsAfter(MINUTE / 2), await attemptsAfter(5 * MINUTE)]).toEqual([3, 3])

    const [delivery] = await log()
    expect(delivery).toMatchObject({ status: 'delivered', attempts: 3, error: null })
    expect(
      await owner.post(`/webhooks/${webhook.id}/deliveries/${delivery.id}/replay`, undefined, { env: {} }),
    ).toSucceed(202)
    expect((await received()).map(({ headers }) => headers['webhook-id'])).toEqual(Array(4).fill(delivery.event_id))
    expect((await outside()).calls.map((call) => call.path)).not.toContain('/hooks/elsewhere')
  })

  test('stop when switched off or deleted', async () => {
    const { webhook, owner, createRole, received } = await listen(['*'])
    await owner.put(`/webhooks/${webhook.id}`, { is_active: false })
    await createRole()
    await owner.put(`/webhooks/${webhook.id}`, { is_active: true })
    await createRole()
    expect(await owner.delete(`/webhooks/${webhook.id}`)).toSucceed()
    await createRole()
    expect(await received()).toHaveLength(1)
  })

  test('are marked failed after the last attempt, which switches a dead one off, and leave the log after 30 days', async () => {
    const { path, createRole, log } = await listen(['role.created'])
    await outside({ faults: { [path]: Array(20).fill({ status: 503 }) } })
    await createRole()
    for (let run = 0; run < 17; run++) {
      advanceClock(8 * HOUR)
      await runCron()
    }
    expect(await log()).toMatchObject([{ status: 'failed', attempts: 16 }])
    expect(await query`select is_active from webhooks where url like ${`%${path}`}`).toEqual([[0]])
    advanceClock(30 * DAY)
    await runCron()
    expect(await log()).toEqual([])
  })

  test.each([
    ...['http://hooks.example.com/', 'ftp://example.com', 'https://user:pass@example.com/', 'not a url'],
    ...['https://127.0.0.1/', 'https://2130706433/', 'https://0x7f.1/', 'https://[::1]/', 'https://192.0.2.1/'],
    ...[
      'https://localhost/',
      'https://a.localhost./',
      'https://intranet/',
      'https://db.internal/',
      'https://nas.local/',
      'https://router.home.arpa/',
    ],
  ])('the validator refuses %s in production', (url) => {
    expect(callableUrlFault(url, false)).toMatch(/^Must /)
  })

  test('the validator takes public HTTPS names, and the route applies it', async () => {
    for (const url of ['https://hooks.example.com/a?b', 'https://shop.example.workers.dev:8443/'])
      expect(callableUrlFault(url, false)).toBeNull()
    const { token } = await signIn('store', 'owner@acme.example')
    const production = api('store', 'https://localhost', { token, env: { ENVIRONMENT: 'production' } })
    expect(await production.post('/webhooks', { url: `${env.TEST_OUTSIDE_URL}/hooks/refused` })).toFail(
      422,
      'VALIDATION_ERROR',
    )
  })
})
