import { beforeAll, describe, expect, test } from 'vitest'
import { interceptSql, recordSql } from './support/faults.ts'
import { tally, times } from './support/http.ts'
import {
  activate,
  api,
  created,
  mailedToken,
  mailTo,
  newAdmin,
  newCustomer,
  newMember,
  newPlatform,
  newStore,
  PASSWORD,
  roleNamed,
  signIn,
  superAdmin,
  unique,
  uniqueEmail,
} from './support/people.ts'
import { explain } from './support/query-plans.ts'
import { advanceClock, MINUTE, query, runCron } from './support/runtime.ts'

let admin
beforeAll(async () => {
  admin = await superAdmin()
})

const idsAt = async (who, path) => (await who.get(path)).body.items.map(({ id }) => id)

describe('platforms, merchants and stores', () => {
  test('are created, read, listed and updated', async () => {
    const platform = await newPlatform(admin)
    const store = await newStore({ admin, platform })
    expect(store.platform_ids).toEqual([platform.id])
    for (const [path, id] of [
      ['platforms', platform.id],
      ['merchants', store.merchant.id],
      ['stores', store.id],
    ]) {
      const name = unique('Ünique 100%')
      expect(await admin.put(`/${path}/${id}`, { name })).toSucceed()
      expect((await admin.get(`/${path}/${id}`)).body.name).toBe(name)
      expect(await idsAt(admin, `/${path}?q=${encodeURIComponent(name.slice(1))}`)).toEqual([id])
      expect((await admin.get(`/${path}/unknown`)).status).toBe(404)
    }
  })

  test.each(['ab', 'x'.repeat(51), '-shop', 'shop-', 'my_shop', 'my.shop', 'ADMIN', 'www', 'portal', 'xn--shop'])(
    '%s is no store code',
    async (code) => {
      expect(
        (await admin.post('/stores', { merchant_id: 'any', code, name: 'Shop' })).body.details.validation_errors[0]
          .field,
      ).toBe('code')
    },
  )

  test('a code, a domain and an owner are each taken once, also in a race', async () => {
    const [code, owner_email] = [unique('twice'), uniqueEmail()]
    const merchants = await times(2, () => admin.post('/merchants', { name: 'Twice', owner_email }))
    const merchant_id = merchants.find(({ status }) => status === 201).body.id
    const stores = await times(2, (index) =>
      admin.post('/stores', { merchant_id, code: index ? code : code.toUpperCase(), name: 'Twice' }),
    )
    const platforms = await times(2, (index) =>
      admin.post('/platforms', { code: code + index, domain: `${code}.example` }),
    )
    for (const replies of [merchants, stores, platforms]) expect(tally(replies)).toEqual({ 201: 1, 409: 1 })
    expect(await mailTo(owner_email)).toHaveLength(1)
  })

  test('a platform cannot take over a host that is in use, nor a store a platform’s', async () => {
    for (const domain of ['acme.test', 'test', 'acme.localhost', 'admin.localhost'])
      expect(await admin.post('/platforms', { code: unique('over'), domain })).toFail(409, 'DOMAIN_ALREADY_EXISTS')
    await created(admin.post('/platforms', { code: 'wholesale', domain: 'wholesale.localhost' }))
    const { merchant } = await newStore({ admin })
    expect(await admin.post('/stores', { merchant_id: merchant.id, code: 'wholesale', name: 'Shop' })).toFail(
      422,
      'VALIDATION_ERROR',
    )
  })

  test('an owner has no way in until they activate, and sees only their own merchant', async () => {
    const email = uniqueEmail()
    const merchant = await created(admin.post('/merchants', { name: 'New', owner_email: email }))
    expect(await api('merchant').post('/auth/login', { email, password: PASSWORD })).toFail(401, 'INVALID_CREDENTIALS')
    expect(await admin.post('/merchants', { name: 'New', owner_email: 'admin@example.com' })).toFail(
      422,
      'VALIDATION_ERROR',
    )
    await activate('merchant', email)

    const owner = await signIn('merchant', email)
    const store = await created(admin.post('/stores', { merchant_id: merchant.id, code: unique('new'), name: 'New' }))
    expect(await idsAt(owner, '/stores')).toEqual([store.id])
    expect(await owner.put('/profile', { is_active: false })).toFail(422, 'VALIDATION_ERROR')
    await owner.put('/profile', { name: 'Renamed', contact_email: 'hello@example.org' })
    expect((await owner.get('/profile')).body).toMatchObject({
      id: merchant.id,
      name: 'Renamed',
      contact_email: 'hello@example.org',
    })
  })

  test.each(['stores', 'merchants'])('suspending one of the %s bites on everyone’s next request', async (path) => {
    const store = await newStore({ admin })
    const [member, merchant] = [await newMember(store), await signIn('merchant', store.owner.email)]
    const customer = await signIn('storefront', await newCustomer(store.host), { host: store.host })
    const setActive = (is_active) =>
      admin.put(`/${path}/${path === 'stores' ? store.id : store.merchant.id}`, { is_active })

    expect(await setActive(false)).toSucceed()
    for (const staff of [store.owner, member]) expect(await staff.get('/authorize')).toFail(403, 'STORE_ACCESS_DENIED')
    expect(await customer.get('/auth/me')).toFail(404, 'STORE_NOT_FOUND')
    expect((await merchant.get('/profile')).status).toBe(path === 'stores' ? 200 : 403)

    await setActive(true)
    for (const person of [store.owner, member, merchant, customer]) expect(await person.get('/auth/me')).toSucceed()
  })

  test('ownership passes to a member, who loses their role row, and the former owner keeps nothing', async () => {
    const store = await newStore({ admin })
    const [heir, formerMerchant] = [await newMember(store, 'viewer'), await signIn('merchant', store.owner.email)]
    const transfer = (owner_email) => admin.post(`/merchants/${store.merchant.id}/transfer-ownership`, { owner_email })
    expect(await transfer('owner@acme.example')).toFail(409, 'MERCHANT_ALREADY_EXISTS')
    await store.owner.post('/team/invite', {
      email: uniqueEmail(),
      role_id: (await roleNamed(store.owner, 'manager')).id,
    })
    expect((await transfer(heir.email)).body.owner_id).toBe(heir.user.id)

    expect(await store.owner.get('/authorize')).toFail(403, 'STORE_ACCESS_DENIED')
    expect(await formerMerchant.get('/profile')).toFail(403, 'INSUFFICIENT_PERMISSIONS')
    expect((await heir.get('/team/members')).body.items).toMatchObject([
      { email: heir.email, is_owner: true, role_id: null },
    ])
    expect((await heir.get('/team/invitations')).body.items).toEqual([])
    await signIn('merchant', heir.email)
  })
})

describe('searching', () => {
  const search = (path, text) => idsAt(admin, `/${path}?q=${encodeURIComponent(text)}`)

  test('finds a name or an address however it was last changed, and no longer by the old one', async () => {
    const { id, code, merchant, owner } = await newStore({ admin })
    const [email, long] = [uniqueEmail('moved'), 'A name that is longer than an indexed ending: Größe 🔑']
    await owner.put('/settings', { name: long })
    await (await signIn('merchant', owner.email)).put('/profile', { name: 'Renamed by its owner' })
    await owner.patch('/auth/me', { last_name: 'Żółć' })
    await owner.post('/auth/email/change', { email, password: PASSWORD })
    await api('store').post('/auth/email/confirm', { token: await mailedToken(email) })

    for (const text of [long, 'GRÖßE 🔑']) expect(await search('stores', text)).toEqual([id])
    for (const text of ['by its own', email]) expect(await search('merchants', text)).toEqual([merchant.id])
    for (const text of ['ÓŁ', email]) expect(await search('users', text)).toEqual([owner.user.id])
    for (const [path, text] of [
      ['stores', `Store ${code}`],
      ['stores', `${long}!`],
      ['merchants', owner.email],
      ['users', 'customer@'],
    ]) {
      expect(await search(path, text)).toEqual([])
    }
    const member = await newMember({ owner, code })
    expect(await search('users', member.email)).toEqual([member.user.id])
    expect(
      [await search('stores', 'lobe'), await search('merchants', 'lobe'), await search('users', 'lobex.')].map(
        ({ length }) => length,
      ),
    ).toEqual([1, 1, 1])
  })

  test('finds every match when they are too many for the index to help', async () => {
    const { merchant } = await newStore({ admin })
    const common = await times(3, () =>
      created(admin.post('/stores', { merchant_id: merchant.id, code: unique('long'), name: 'z'.repeat(100) })),
    )
    await query`insert into search_suffixes select 'store', 'zz' || key, 'sto_0' from json_each(${JSON.stringify(Array(201).fill(0))})`
    expect(await search('stores', 'zz')).toEqual(
      common
        .map(({ id }) => id)
        .sort()
        .reverse(),
    )
  })
})

describe('a platform admin', () => {
  let platform
  let store
  let operator
  beforeAll(async () => {
    platform = await newPlatform(admin)
    operator = await newAdmin(admin, { platform_ids: [platform.id] })
    store = await newStore({ admin: operator })
  })

  test('sees only their platforms, in lists, searches and the audit trail', async () => {
    await signIn('store', 'owner@acme.example')
    expect(store.platform_ids).toEqual([platform.id])
    expect(await idsAt(operator, '/platforms')).toEqual([platform.id])
    expect(await idsAt(operator, '/merchants')).toEqual([store.merchant.id])
    expect(await idsAt(operator, '/stores')).toEqual([store.id])
    expect(await idsAt(operator, '/users')).toEqual([store.owner.user.id, operator.user.id])
    for (const path of ['merchants', 'stores', 'users']) expect(await idsAt(operator, `/${path}?q=acme`)).toEqual([])

    const trail = (await operator.get('/audit')).body.items
    expect(trail.map(({ action }) => action)).toEqual([
      'auth.login',
      'store.create',
      'merchant.create',
      'auth.login',
      'password.reset',
      'platform.create',
    ])
    const [acmeId] = await idsAt(admin, '/stores?q=acme')
    for (const filter of [`store_id=${acmeId}`, `actor_id=${admin.user.id}&action=auth.login`])
      expect(await idsAt(operator, `/audit?${filter}`)).toEqual([])
    expect(await operator.get(`/store-roles?store_id=${acmeId}`)).toFail(404, 'STORE_NOT_FOUND')
    expect(await operator.post('/store-roles', { store_id: acmeId, name: 'new', permissions: [] })).toFail(
      404,
      'STORE_NOT_FOUND',
    )
  })

  test('cannot reach onto another platform, nor touch another admin', async () => {
    const [[main], [acmeMerchant]] = [await idsAt(admin, '/platforms?q=main'), await idsAt(admin, '/merchants?q=acme')]
    const shop = { code: unique('shop'), name: 'Shop' }
    expect(await operator.post('/stores', { ...shop, merchant_id: acmeMerchant })).toFail(404, 'MERCHANT_NOT_FOUND')
    for (const reply of [
      await operator.post('/stores', { ...shop, merchant_id: store.merchant.id, platform_ids: [main] }),
      await operator.put(`/stores/${store.id}`, { platform_ids: [platform.id, main] }),
      await operator.post('/merchants', { name: 'New', owner_email: uniqueEmail(), platform_id: main }),
      await operator.post('/auth/select-platform', { platform_id: main }),
    ]) {
      expect(reply).toFail(404, 'PLATFORM_NOT_FOUND')
    }
    expect(await operator.post('/merchants', { name: 'New', owner_email: 'staff@acme.example' })).toFail(
      403,
      'SUPER_ADMIN_REQUIRED',
    )
    const peer = await newAdmin(admin, { platform_ids: [platform.id] })
    for (const { user } of [peer, admin])
      expect(await operator.put(`/users/${user.id}/status`, { is_active: false })).toFail(403, 'SUPER_ADMIN_REQUIRED')
    expect(await operator.put(`/platforms/${platform.id}`, { domain: 'theirs.example' })).toFail(
      403,
      'SUPER_ADMIN_REQUIRED',
    )
  })

  test('cannot suspend, disable or hand over what is also on another platform', async () => {
    const [main] = await idsAt(admin, '/platforms?q=main')
    const shared = await newStore({ admin: operator })
    const member = await newMember(shared)
    await admin.put(`/stores/${shared.id}`, { platform_ids: [platform.id, main] })
    const off = { is_active: false }
    for (const reply of [
      await operator.put(`/stores/${shared.id}`, off),
      await operator.put(`/merchants/${shared.merchant.id}`, off),
      await operator.put(`/users/${member.user.id}/status`, off),
      await operator.put(`/users/${shared.owner.user.id}/status`, off),
      await operator.post(`/merchants/${shared.merchant.id}/transfer-ownership`, { owner_email: uniqueEmail() }),
    ]) {
      expect(reply).toFail(403, 'SUPER_ADMIN_REQUIRED')
    }
    expect(
      (await operator.put(`/stores/${shared.id}`, { name: 'Renamed', platform_ids: [platform.id] })).body.platform_ids,
    ).toEqual([platform.id])
    expect((await admin.get(`/stores/${shared.id}`)).body.platform_ids).toEqual([main, platform.id])
  })

  test('manages store roles and disables users, which bites at once', async () => {
    const role = await created(
      operator.post(`/store-roles?store_id=${store.id}`, { name: 'packer', permissions: ['orders.view'] }),
    )
    const member = await newMember(store, 'packer')
    expect(await operator.put(`/store-roles/${role.id}`, { permissions: ['team.invite'] })).toFail(
      422,
      'VALIDATION_ERROR',
    )
    await operator.put(`/store-roles/${role.id}`, { permissions: [] })
    expect((await member.get('/auth/me')).body.permissions).toEqual([])
    expect(await operator.delete(`/store-roles/${role.id}`)).toFail(409, 'ROLE_IN_USE')

    expect(await operator.put(`/users/${member.user.id}/status`, { is_active: false })).toSucceed()
    expect(await member.get('/auth/me')).toFail(403, 'USER_NOT_ACTIVE')
  })

  test('loses a platform on the next request, also with a token that selected it', async () => {
    const { access_token: token } = (await operator.post('/auth/select-platform', { platform_id: platform.id })).body
    await admin.put(`/users/${operator.user.id}`, { platform_ids: [] })
    expect((await operator.get('/stores', { token })).body.items).toEqual([])
    expect(await operator.get(`/stores/${store.id}`, { token })).toFail(404, 'STORE_NOT_FOUND')
    expect((await operator.get('/auth/me', { token })).body).toMatchObject({
      accessible_platforms: [],
      platform_id: null,
    })
  })
})

describe('modules and menus', () => {
  test('a disabled module’s routes and permissions answer MODULE_DISABLED, on that platform alone', async () => {
    const platform = await newPlatform(admin)
    const { owner } = await newStore({ admin, platform })
    const setModules = (modules) => admin.put(`/platforms/${platform.id}/modules`, { modules })
    expect(await setModules(['nonsense'])).toFail(422, 'VALIDATION_ERROR')
    expect((await setModules(['orders'])).body.items.filter((module) => module.is_enabled).map(({ id }) => id)).toEqual(
      ['core', 'orders'],
    )

    for (const path of ['/customers', '/authorize?permission=products.view'])
      expect(await owner.get(path)).toFail(403, 'MODULE_DISABLED')
    expect(await owner.get('/authorize?permission=products.view&permission=orders.view&mode=any')).toSucceed()
    expect((await owner.get('/auth/me')).body.permissions).toHaveLength(13)
    expect(await idsAt(owner, '/menu')).not.toContain('store.customers')
    expect(await (await signIn('store', 'owner@acme.example')).get('/customers')).toSucceed()

    await setModules(platform.modules)
    expect(await owner.get('/customers')).toSucceed()
  })

  test('each area’s menu has what the caller may see, and a hidden item is guarded, super admins aside', async () => {
    expect(await idsAt(await signIn('store', 'viewer@acme.example'), '/menu')).toEqual([
      'store.overview',
      'store.customers',
    ])
    expect(await idsAt(await signIn('merchant', 'owner@acme.example'), '/menu')).toEqual([
      'merchant.stores',
      'merchant.profile',
    ])

    const platform = await newPlatform(admin)
    const [{ owner }, operator] = [
      await newStore({ admin, platform }),
      await newAdmin(admin, { platform_ids: [platform.id] }),
    ]
    expect(
      await admin.put(`/platforms/${platform.id}/menus`, { hidden_menu_items: ['admin.audit', 'store.audit'] }),
    ).toSucceed()
    for (const [who, item] of [
      [owner, 'store.audit'],
      [operator, 'admin.audit'],
    ]) {
      expect(await idsAt(who, '/menu')).not.toContain(item)
      expect((await who.get('/audit')).body).toMatchObject({
        error_code: 'INSUFFICIENT_PERMISSIONS',
        details: { menu_item: item },
      })
    }
    expect(await operator.put(`/platforms/${platform.id}/menus`, { hidden_menu_items: [] })).toFail(
      403,
      'SUPER_ADMIN_REQUIRED',
    )
    expect(await api('admin', platform.domain, { token: admin.token }).get('/audit')).toSucceed()
  })
})

describe('the audit trail', () => {
  test('has every change with its actor, target, store, address and what changed', async () => {
    const store = await newStore({ admin })
    const { owner } = store
    const role = await created(owner.post('/team/roles', { name: 'packer', permissions: ['orders.view'] }))
    await owner.put(`/team/roles/${role.id}`, { permissions: [] }, { ip: '203.0.113.8' })
    const member = await newMember(store)
    await api('store', store.host).post('/auth/login', { email: member.email, password: 'wrong password' })
    await api('store', store.host).post('/auth/login', { email: 'owner@acme.example', password: 'wrong password' })
    await member.post('/auth/refresh', { refresh_token: member.refreshToken })
    advanceClock(MINUTE)
    await member.post('/auth/refresh', { refresh_token: member.refreshToken })
    await owner.put(`/team/members/${member.user.id}`, { role_id: role.id })
    await owner.delete(`/team/members/${member.user.id}`)
    await owner.delete(`/team/roles/${role.id}`)

    const trail = (await owner.get('/audit')).body.items.reverse()
    expect(trail.map(({ action }) => action)).toEqual(
      'store.create auth.login role.create role.update member.invite member.join auth.login auth.login_failed auth.token_replay member.role_change member.remove role.delete'.split(
        ' ',
      ),
    )
    expect(trail[3]).toMatchObject({
      actor_email: owner.email,
      target_id: role.id,
      store_id: store.id,
      ip: '203.0.113.8',
      details: { changes: { permissions: { from: ['orders.view'], to: [] } } },
    })

    const count = async (filter) => (await idsAt(owner, `/audit?${filter}`)).length
    const filters = [
      'action=auth.login',
      `actor_id=${member.user.id}`,
      `target_id=${role.id}`,
      `since=${trail[8].created_at}`,
      'until=2020-01-01',
      `limit=5&cursor=${trail[2].id}`,
    ]
    expect(await Promise.all(filters.map(count))).toEqual([2, 2, 3, 4, 0, 2])
    const days = (await owner.get('/stats/sign-ins?days=3')).body.items
    expect(['sign_ins', 'failures'].map((kind) => days.reduce((sum, day) => sum + day[kind], 0))).toEqual([2, 1])
  })

  test('is written in the same batch: if its row cannot be stored, neither is the change', async () => {
    const { owner } = await newStore({ admin })
    await query`create trigger no_audit before insert on audit_log begin select raise(abort, 'disk full'); end`
    expect(await owner.post('/team/roles', { name: 'unaudited', permissions: [] })).toFail(503, 'SERVICE_UNAVAILABLE')
    await query`drop trigger no_audit`
    expect(await roleNamed(owner, 'unaudited')).toBeUndefined()
  })
})

describe('query plans', () => {
  test('lists, lookups and cron use an index, and no list sorts', async () => {
    const [owner, merchant] = [
      await signIn('store', 'owner@acme.example'),
      await signIn('merchant', 'owner@acme.example'),
    ]
    const operator = await newAdmin(admin, { platform_ids: await idsAt(admin, '/platforms?q=main') })
    const storeId = owner.user.store.id
    advanceClock(2 * MINUTE)

    const statements = recordSql()
    const lists = [
      [
        owner,
        'customers customers?q=a team/members team/roles team/invitations api-keys webhooks domains audit audit?action=a audit?actor_id=a audit?target_id=a',
      ],
      [merchant, 'stores'],
      ...[admin, operator].map((who) => [
        who,
        `merchants merchants?q=acme stores stores?q=acme users users?q=acme audit audit?action=a audit?store_id=${storeId} store-roles?store_id=${storeId}`,
      ]),
    ]
    for (const [who, paths] of lists) {
      for (const path of paths.split(' '))
        expect(await who.get(`/${path}${path.includes('?') ? '&' : '?'}cursor=zzz_${'f'.repeat(32)}`)).toSucceed()
    }
    await signIn('storefront', await newCustomer())
    await signIn('store', 'staff', { email: 'staff' })
    await runCron()

    const faults = []
    for (const statement of [...statements]) {
      const plan = await explain(statement)
      // Platforms are few, and a store has at most ten domains.
      const fault = plan.find(
        (step) =>
          /^SCAN (?!json_each|platforms|CONSTANT|\d+ CONSTANT)|AUTOMATIC/.test(step) ||
          (/TEMP B-TREE/.test(step) && !statement.sql.includes('from "domains"')),
      )
      if (fault) faults.push(`${fault}: ${statement.sql.replace(/select .*? from/, 'select … from')}`)
    }
    expect(faults).toEqual([])
  })
})

describe('super admins', () => {
  test('create admins, with unique names, and cannot disable or demote themselves', async () => {
    expect(await admin.post('/users', { email: 'OWNER@acme.example' })).toFail(409, 'USER_ALREADY_EXISTS')
    expect(await admin.post('/users', { email: uniqueEmail(), username: 'ADMIN' })).toFail(409, 'USER_ALREADY_EXISTS')
    expect((await created(admin.post('/users', { email: 'admin@elsewhere.example' }))).username).toMatch(
      /^admin-[0-9a-f]{8}$/,
    )
    expect(await admin.put(`/users/${admin.user.id}/status`, { is_active: false })).toFail(400, 'CANNOT_MODIFY_SELF')
    expect(await admin.put(`/users/${admin.user.id}`, { role: 'platform_admin' })).toFail(400, 'CANNOT_MODIFY_SELF')
    const [ownerId] = await idsAt(admin, '/users?q=owner@acme')
    expect(await admin.put(`/users/${ownerId}`, { role: 'super_admin' })).toFail(422, 'VALIDATION_ERROR')
  })

  test.each([
    ['/status', { is_active: false }],
    ['', { role: 'platform_admin' }],
  ])('the last survives two at once (%s %j)', async (suffix, patch) => {
    const pair = [admin, await newAdmin(admin, { role: 'super_admin' })]
    // Both are authorised and have read the other before either writes.
    let waiting = 0
    interceptSql(async (statements, run) => {
      if (statements.some(({ sql }) => sql.startsWith('update "accounts"')))
        for (waiting++; waiting < 2; ) await scheduler.wait(5)
      return run()
    })
    const replies = await times(2, (index) => pair[index].put(`/users/${pair[1 - index].user.id}${suffix}`, patch))

    expect(replies.map(({ body }) => body.error_code).sort()).toEqual(['LAST_SUPER_ADMIN', undefined])
    expect(await query`select count(*) from accounts where role = 'super_admin' and is_active`).toEqual([[1]])
    admin = pair[replies.findIndex(({ status }) => status === 200)]
  })
})
