import { runInDurableObject } from 'cloudflare:test'
import { env } from 'cloudflare:workers'
import { sql } from 'drizzle-orm'
import { describe, expect, test } from 'vitest'
import { signInMany } from './support/crowd.ts'
import { tally, times } from './support/http.ts'
import {
  api,
  created,
  mailedToken,
  mailTo,
  NEW_PASSWORD,
  newCustomer,
  newMember,
  newStore,
  PASSWORD,
  roleNamed,
  signIn,
  uniqueEmail,
} from './support/people.ts'
import { advanceClock, DAY, query, useSettings } from './support/runtime.ts'

const accept = (token, password = PASSWORD, host = 'localhost') =>
  api('store', host).post('/team/accept-invitation', { token, password })
const invite = async (owner, email, role = 'staff') =>
  owner.post('/team/invite', { email, role_id: (await roleNamed(owner, role)).id })
const may = async (who, permission) => (await who.get(`/authorize?permission=${permission}`)).status === 200

describe('permissions', () => {
  test('the catalogue has 35, each described, and three are the owner’s alone', async () => {
    const owner = await signIn('store', 'owner@acme.example')
    const permissions = (await owner.get('/team/permissions/catalog')).body.categories.flatMap(
      (category) => category.permissions,
    )
    expect(permissions.filter(({ label, description }) => label && description)).toHaveLength(35)
    expect(permissions.filter((each) => each.is_owner_only).map(({ id }) => id)).toEqual([
      'team.invite',
      'team.edit',
      'team.remove',
    ])
    expect(owner.user.permissions).toHaveLength(35)
  })

  test.each([
    ['manager', 28, 'settings.theme', 'settings.edit'],
    ['staff', 10, 'stock.edit', 'stock.transfer'],
    ['support', 6, 'orders.edit', 'products.edit'],
    ['viewer', 6, 'reports.view', 'marketing.view'],
    ['marketing', 7, 'customers.export', 'products.view'],
  ])('the %s preset has %i, with %s and without %s', async (preset, count, held, lacked) => {
    const member = await signIn('store', `${preset}@acme.example`)
    expect(member.user.permissions).toHaveLength(count)
    expect([await may(member, held), await may(member, lacked), await may(member, 'team.view')]).toEqual([
      true,
      false,
      false,
    ])
  })

  test('/authorize wants all, or with mode=any one, and never says yes to a question it did not understand', async () => {
    const staff = await signIn('store', 'staff@acme.example')
    const both = '/authorize?permission=products.view&permission=products.delete'
    expect((await staff.get(both)).body.details.required_permission).toBe('products.delete')
    expect(await staff.get(`${both}&mode=any`)).toSucceed()
    expect(await staff.get('/authorize?permission=team.edit&permission=products.delete&mode=any')).toFail(
      403,
      'INSUFFICIENT_STORE_PERMISSIONS',
    )
    for (const question of [
      'permission=products.destroy',
      'permission=',
      'permissions=products.delete',
      'permission[]=products.delete',
      'mode=some',
    ]) {
      expect(await staff.get(`/authorize?${question}`)).toFail(422, 'VALIDATION_ERROR')
    }
  })
})

describe('invitations', () => {
  test('only the invitee sees the token, and it works once, in its own store', async () => {
    const { owner, code } = await newStore()
    const email = uniqueEmail()
    const invitation = await invite(owner, email.toUpperCase())
    const token = await mailedToken(email)
    expect((await mailTo(email))[0].text).toContain(`http://localhost:8787/store/${code}/invitation?token=`)
    expect(
      invitation.text + (await owner.get('/team/invitations')).text + (await owner.get('/audit')).text,
    ).not.toContain(token)

    expect((await api('store').post('/team/preview-invitation', { token })).body).toMatchObject({
      email,
      role_name: 'staff',
      has_account: false,
    })
    expect(await accept(token, PASSWORD, 'acme.localhost')).toFail(400, 'INVALID_LINK')
    expect(await accept(token, 'password')).toFail(422, 'VALIDATION_ERROR')
    expect(tally(await times(3, () => accept(token)))).toEqual({ 200: 1, 400: 2 })
    expect((await signIn('store', email)).user).toMatchObject({
      role: 'store_member',
      store_role: 'staff',
      store: { code },
    })
    expect((await owner.get('/team/invitations')).body.items).toEqual([])
  })

  test('one is live per store and email, and a lapsed one blocks nothing', async () => {
    let { owner } = await newStore()
    const email = uniqueEmail()
    expect(tally(await Promise.all([invite(owner, email), invite(owner, email.toUpperCase())]))).toEqual({
      201: 1,
      409: 1,
    })
    expect(await mailTo(email)).toHaveLength(1)
    expect(await invite(await signIn('store', 'owner@acme.example'), email)).toSucceed(201)

    advanceClock(7 * DAY)
    owner = await signIn('store', owner.email)
    expect(await accept(await mailedToken(email))).toFail(400, 'INVALID_LINK')
    expect(await invite(owner, email)).toSucceed(201)
    advanceClock(6 * DAY)
    expect(await accept(await mailedToken(email))).toSucceed()
  })

  test('resending replaces the link, and cancelling kills it', async () => {
    const { owner } = await newStore()
    const email = uniqueEmail()
    const { id } = await created(invite(owner, email))
    const first = await mailedToken(email)
    expect(await owner.post(`/team/invitations/${id}/resend`)).toSucceed()
    expect(await accept(first)).toFail(400, 'INVALID_LINK')
    expect(await owner.delete(`/team/invitations/${id}`)).toSucceed()
    expect(await accept(await mailedToken(email))).toFail(400, 'INVALID_LINK')
  })

  test('an existing user gives their present password, which stays', async () => {
    const [{ owner, code }, other] = [await newStore(), await newStore()]
    await invite(owner, other.owner.email)
    const token = await mailedToken(other.owner.email)
    expect(await accept(token, NEW_PASSWORD)).toFail(401, 'INVALID_CREDENTIALS')
    expect(await accept(token)).toSucceed()
    expect((await other.owner.post('/auth/select-store', { store_code: code })).body.user).toMatchObject({
      role: 'merchant_owner',
      store_role: 'staff',
      is_owner: false,
    })
    await signIn('merchant', other.owner.email)
  })

  test('admins, the owner, members and another store’s roles cannot be invited to or with', async () => {
    const store = await newStore()
    const { owner } = store
    expect((await invite(owner, 'Admin@example.com')).body.message).toContain('An admin cannot join')
    expect(await invite(owner, owner.email)).toFail(409, 'MEMBER_ALREADY_EXISTS')
    expect(await invite(owner, (await newMember(store)).email)).toFail(409, 'MEMBER_ALREADY_EXISTS')
    const foreign = await roleNamed(await signIn('store', 'owner@acme.example'), 'manager')
    expect(await owner.post('/team/invite', { email: uniqueEmail(), role_id: foreign.id })).toFail(
      404,
      'ROLE_NOT_FOUND',
    )

    const promoted = uniqueEmail()
    await invite(owner, promoted)
    const token = await mailedToken(promoted)
    await created(store.admin.post('/users', { email: promoted }))
    expect(await accept(token)).toFail(422, 'VALIDATION_ERROR')
  })
})

describe('members', () => {
  test('a new role, deactivation and removal each bite on the next request', async () => {
    const store = await newStore()
    const member = await newMember(store)
    const path = `/team/members/${member.user.id}`
    const refresh = () => api('store').post('/auth/refresh', { refresh_token: member.refreshToken })
    expect(await may(member, 'products.edit')).toBe(true)

    expect((await store.owner.put(path, { role_id: (await roleNamed(store.owner, 'viewer')).id })).body.role_name).toBe(
      'viewer',
    )
    expect(await may(member, 'products.edit')).toBe(false)

    await store.owner.put(path, { is_active: false })
    for (const reply of [
      await member.get('/authorize'),
      await refresh(),
      await api('store').post('/auth/login', { email: member.email, password: PASSWORD }),
    ]) {
      expect(reply).toFail(403, 'INACTIVE_STORE_MEMBERSHIP')
    }
    await store.owner.put(path, { is_active: true })
    expect(await may(member, 'products.view')).toBe(true)

    expect(await store.owner.delete(path)).toSucceed()
    for (const reply of [await member.get('/authorize'), await refresh()])
      expect(reply).toFail(403, 'STORE_ACCESS_DENIED')
    expect((await store.owner.get('/team/members')).body.items).toMatchObject([
      { email: store.owner.email, is_owner: true },
    ])
  })

  test('the owner cannot be removed or restricted', async () => {
    const { owner } = await newStore()
    const path = `/team/members/${owner.user.id}`
    const role_id = (await roleNamed(owner, 'viewer')).id
    for (const reply of [
      await owner.delete(path),
      await owner.put(path, { is_active: false }),
      await owner.put(path, { role_id }),
    ]) {
      expect(reply).toFail(400, 'CANNOT_REMOVE_OWNER')
    }
  })
})

describe('roles', () => {
  test('are created, renamed and deleted, with names unique in any case', async () => {
    const { owner } = await newStore()
    const role = await created(
      owner.post('/team/roles', { name: 'Équipe', permissions: ['orders.view', 'orders.view'] }),
    )
    expect(role).toMatchObject({ permissions: ['orders.view'], is_preset: false })
    for (const name of ['ÉQUIPE', ' Manager ', 'Owner'])
      expect(await owner.post('/team/roles', { name, permissions: [] })).toFail(409, 'ROLE_ALREADY_EXISTS')
    expect(await owner.put(`/team/roles/${role.id}`, { name: 'staff' })).toFail(409, 'ROLE_ALREADY_EXISTS')
    expect((await owner.put(`/team/roles/${role.id}`, { name: 'équipe' })).body).toMatchObject({
      name: 'équipe',
      permissions: ['orders.view'],
    })
    expect(await owner.delete(`/team/roles/${role.id}`)).toSucceed()
    expect((await owner.get('/team/roles')).body.items).toHaveLength(5)
  })

  test('refuse unknown and owner-only permissions', async () => {
    const { owner } = await newStore()
    const { id } = await roleNamed(owner, 'manager')
    for (const permission of ['products.destroy', 'team.invite', 'team.edit', 'team.remove', '*']) {
      const permissions = ['orders.view', permission]
      for (const reply of [
        await owner.post('/team/roles', { name: 'new', permissions }),
        await owner.put(`/team/roles/${id}`, { permissions }),
      ]) {
        expect(reply).toFail(422, 'VALIDATION_ERROR')
        expect(reply.body.message).toContain(permission)
      }
    }
  })

  test('a preset can be edited, in its own store alone, but not renamed or deleted', async () => {
    const { owner } = await newStore()
    const { id } = await roleNamed(owner, 'staff')
    expect(await owner.put(`/team/roles/${id}`, { name: 'staff', permissions: [] })).toSucceed()
    expect(await owner.put(`/team/roles/${id}`, { name: 'crew' })).toFail(400, 'CANNOT_MODIFY_PRESET')
    expect(await owner.delete(`/team/roles/${id}`)).toFail(400, 'CANNOT_MODIFY_PRESET')
    expect((await signIn('store', 'staff@acme.example')).user.permissions).toHaveLength(10)
  })

  test('one with members or invitations cannot be deleted, also in a race with its assignment', async () => {
    const store = await newStore()
    const { owner } = store
    const [invited, raced] = await times(2, (index) =>
      created(owner.post('/team/roles', { name: `role ${index}`, permissions: [] })),
    )
    await invite(owner, uniqueEmail(), invited.name)
    expect(await owner.delete(`/team/roles/${invited.id}`)).toFail(409, 'ROLE_IN_USE')

    const member = await newMember(store)
    const replies = await Promise.all([
      owner.put(`/team/members/${member.user.id}`, { role_id: raced.id }),
      owner.delete(`/team/roles/${raced.id}`),
    ])
    expect(['200,409', '404,200']).toContain(replies.map(({ status }) => status).join())
    const held = await roleNamed(owner, (await member.get('/auth/me')).body.store_role)
    expect(held.member_count).toBe(1)
  })

  test('narrowing one that 200 members hold bites on the next request of each', async () => {
    const store = await newStore()
    const role = await roleNamed(store.owner, 'staff')
    const tokens = await signInMany(200, store, role)
    const everyone = async () =>
      tally(
        await Promise.all(tokens.map((token) => api('store').get('/authorize?permission=products.edit', { token }))),
      )

    expect(await everyone()).toEqual({ 200: 200 })
    expect(await store.owner.put(`/team/roles/${role.id}`, { permissions: ['products.view'] })).toSucceed()
    expect(await everyone()).toEqual({ 403: 200 })

    const seen = []
    for (let cursor = ''; cursor !== null; ) {
      const { items, next_cursor } = (await store.owner.get(`/team/members?limit=67${cursor && `&cursor=${cursor}`}`))
        .body
      seen.push(...items.map(({ user_id }) => user_id))
      cursor = next_cursor
    }
    expect([seen.length, new Set(seen).size]).toEqual([201, 201])
  })
})

describe('customers', () => {
  test('are searched as text, whatever the text', async () => {
    const { owner, host } = await newStore()
    await newCustomer(host, { email: 'per%cent@example.org', first_name: 'ZOË', last_name: 'Müller' })
    await newCustomer(host, { email: 'under_score@example.org', last_name: "O'Neil" })
    const found = async (text) =>
      (await owner.get(`/customers?q=${encodeURIComponent(text)}`)).body.items.map(({ email }) => email[0]).join('')
    const searches = ['%', '_', 'zoë mü', "o'neil", 'EXAMPLE.ORG', 'customer@', "' or 1=1 --", 'ü'.repeat(200), '']
    expect(await Promise.all(searches.map(found))).toEqual(['p', 'u', 'p', 'u', 'up', '', '', '', 'up'])
    for (const bad of [`q=${'x'.repeat(201)}`, 'limit=101', 'limit=0', 'cursor=nonsense'])
      expect(await owner.get(`/customers?${bad}`)).toFail(422, 'VALIDATION_ERROR')
  })

  test('disabling bites at once, and enabling revives no session', async () => {
    const { owner, host } = await newStore()
    const customer = await signIn('storefront', await newCustomer(host), { host })
    const path = `/customers/${customer.user.id}`
    expect((await owner.put(path, { first_name: 'Ada', is_active: false })).body).toMatchObject({
      first_name: 'Ada',
      is_active: false,
    })
    expect(await customer.get('/auth/me')).toFail(403, 'USER_NOT_ACTIVE')
    expect(await customer.post('/auth/refresh', { refresh_token: customer.refreshToken })).toFail(
      403,
      'USER_NOT_ACTIVE',
    )
    expect(await customer.post('/auth/login', { email: customer.email, password: PASSWORD })).toFail(
      403,
      'USER_NOT_ACTIVE',
    )
    expect(await customer.post('/auth/login', { email: customer.email, password: NEW_PASSWORD })).toFail(
      401,
      'INVALID_CREDENTIALS',
    )

    await owner.put(path, { is_active: true })
    expect(await customer.get('/auth/me')).toFail(401, 'INVALID_TOKEN')
    expect(await owner.get(`/customers/${owner.user.id}`)).toFail(404, 'CUSTOMER_NOT_FOUND')
  })

  test('deleting erases their personal data and sessions', async () => {
    const { owner, host } = await newStore()
    await created(owner.post('/webhooks', { url: `${env.TEST_OUTSIDE_URL}/hooks/erasure` }))
    const email = await newCustomer(host, { first_name: 'Unmistakable' })
    const shop = api('storefront', host, { ip: '203.0.113.77', env: {} })
    await shop.post('/auth/login', { email, password: 'wrong password' })
    await shop.post('/auth/password/forgot', { email })
    const { access_token: token, user } = (await shop.post('/auth/login', { email, password: PASSWORD })).body

    expect(await owner.delete(`/customers/${user.id}`)).toSucceed()
    expect(
      await runInDurableObject(env.ACCOUNTS.getByName(user.id), (_, state) => [...state.storage.kv.list()]),
    ).toEqual([])
    expect(await shop.get('/auth/me', { token })).toFail(401, 'INVALID_TOKEN')
    for (const [
      table,
    ] of await query`select name from sqlite_master where type = 'table' and substr(name, 1, 1) != '_'`) {
      expect(JSON.stringify(await query`select * from ${sql.identifier(table)}`), table).not.toMatch(
        new RegExp(`${email}|unmistakable|203.0.113.77`, 'i'),
      )
    }
    await newCustomer(host, { email })
  })
})

describe('settings', () => {
  test('change at once, and refuse what makes no sense', async () => {
    const { owner, host } = await newStore()
    expect(
      await owner.put('/settings', { name: 'Renamed', languages: ['fr', 'de'], default_language: 'de' }),
    ).toSucceed()
    expect((await api('storefront', host).get('/store')).body).toMatchObject({ name: 'Renamed', language: 'de' })
    expect((await owner.get('/auth/me')).body).toMatchObject({ store: { name: 'Renamed' }, language: 'de' })

    const origins = [
      '*',
      'null',
      'https://*.example.com',
      'https://a.example/path',
      'javascript:alert(1)',
      'https://user@a.example',
    ]
    for (const patch of [
      { languages: ['fr'] },
      { languages: [] },
      { code: 'other' },
      ...origins.map((origin) => ({ allowed_origins: [origin] })),
    ]) {
      expect(await owner.put('/settings', patch)).toFail(422, 'VALIDATION_ERROR')
    }
    useSettings({ ENVIRONMENT: 'production' })
    expect(
      (
        await api('store', 'https://localhost', { token: owner.token }).put('/settings', {
          allowed_origins: ['http://a.example'],
        })
      ).body.message,
    ).toContain('must use https')
  })
})

describe('API keys', () => {
  const withKey = (key, host) => api('store', host, { headers: { 'X-API-Key': key } })

  test('are shown once, stored hashed, cover only their permissions, and are revoked at once', async () => {
    const { owner, code } = await newStore()
    const { id, key } = await created(
      owner.post('/api-keys', { name: 'ERP', permissions: ['customers.view', 'settings.edit'] }),
    )
    const erp = withKey(key)
    expect(key).toMatch(/^lk_live_/)
    expect(
      JSON.stringify([
        await query`select * from api_keys`,
        await query`select * from audit_log`,
        (await owner.get('/api-keys')).body,
      ]),
    ).not.toContain(key.slice(-48))

    expect((await erp.get('/authorize?permission=customers.view')).body).toMatchObject({
      type: 'api_key',
      id,
      store: { code },
    })
    expect(await erp.get('/customers')).toSucceed()
    expect(await erp.get('/settings')).toFail(403, 'INSUFFICIENT_STORE_PERMISSIONS')
    expect(await erp.put('/settings', { require_mfa: true })).toFail(403, 'STORE_OWNER_ONLY')
    expect(await erp.put('/settings', { name: 'By key' })).toSucceed()
    expect((await owner.get('/audit?action=settings.update')).body.items).toMatchObject([
      { actor_type: 'api_key', actor_id: id },
    ])
    await expect
      .poll(async () => (await owner.get('/api-keys')).body.items[0].last_used_at, { timeout: 20_000 })
      .not.toBeNull()

    for (const wrong of [key.replace(/.$/, (last) => (last === '0' ? '1' : '0')), 'lk_live_short', ''])
      expect(await withKey(wrong).get('/authorize')).toFail(401, 'INVALID_API_KEY')
    expect(await owner.delete(`/api-keys/${id}`)).toSucceed()
    expect(await erp.get('/authorize')).toFail(401, 'INVALID_API_KEY')
  })

  test('cannot hold the owner’s permissions, expire, have a budget, and stop with their store', async () => {
    const store = await newStore()
    const create = (fields) => store.owner.post('/api-keys', { name: 'key', permissions: [], ...fields })
    expect(await create({ permissions: ['team.invite'] })).toFail(422, 'VALIDATION_ERROR')
    expect(await create({ expires_at: '2020-01-01T00:00:00Z' })).toFail(422, 'VALIDATION_ERROR')
    const [brief, lasting] = [
      await created(create({ expires_at: new Date(Date.now() + 30_000).toISOString() })),
      await created(create()),
    ]

    useSettings({ REQUEST_BUDGET_API_KEY: 3 })
    expect(tally(await times(4, () => withKey(brief.key).get('/authorize')))).toEqual({ 200: 3, 429: 1 })
    advanceClock(30_000)
    expect(await withKey(brief.key).get('/authorize')).toFail(401, 'INVALID_API_KEY')

    expect(await withKey(lasting.key).get('/authorize')).toSucceed()
    await store.admin.put(`/stores/${store.id}`, { is_active: false })
    expect(await withKey(lasting.key).get('/authorize')).toFail(403, 'STORE_ACCESS_DENIED')
  })

  test('let a storefront’s server name its customer’s address, for that store alone', async () => {
    const [store, other] = [await newStore(), await newStore()]
    const [own, foreign] = await Promise.all(
      [store, other].map(
        async ({ owner }) => (await created(owner.post('/api-keys', { name: 'ssr', permissions: [] }))).key,
      ),
    )
    useSettings({ RATE_LIMIT_SIGN_IN: 2 })
    const attempt = (ip, key, claimed, area = 'storefront') =>
      api(area, store.host).post(
        '/auth/login',
        { email: uniqueEmail(), password: PASSWORD },
        { ip, headers: { ...(key && { 'X-API-Key': key }), 'X-Client-IP': claimed } },
      )

    expect(tally(await times(4, (index) => attempt('198.51.100.1', own, `192.0.2.${index}`)))).toEqual({ 401: 4 })
    expect(tally(await times(3, () => attempt('198.51.100.1', own, '192.0.2.99')))).toEqual({ 401: 2, 429: 1 })
    expect((await store.owner.get('/audit?action=auth.login_failed')).body.items[0].ip).toBe('192.0.2.99')
    expect(await attempt('192.0.2.99', undefined, '')).toFail(401, 'INVALID_CREDENTIALS')
    expect(await attempt('198.51.100.1', own, '192.0.2.1, 192.0.2.2')).toFail(422, 'VALIDATION_ERROR')

    for (const [host, [key, area]] of [[undefined], [foreign], ['lk_live_forged'], [own, 'store']].entries()) {
      expect(
        tally(await times(3, (index) => attempt(`198.51.101.${host}`, key, `192.0.2.${50 + index}`, area))),
      ).toEqual({ 401: 2, 429: 1 })
    }
  })
})
