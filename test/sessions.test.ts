import { env } from 'cloudflare:workers'
import { decodeJwt, decodeProtectedHeader, SignJWT, UnsecuredJWT } from 'jose'
import { describe, expect, test } from 'vitest'
import { call, tally, times } from './support/http.ts'
import {
  api,
  mailTo,
  NEW_PASSWORD,
  newCustomer,
  newMember,
  newPlatform,
  newStore,
  PASSWORD,
  roleNamed,
  signIn,
  superAdmin,
} from './support/people.ts'
import { advanceClock, DAY, MINUTE, SECOND, useSettings } from './support/runtime.ts'

const demo = {
  admin: 'admin@example.com',
  merchant: 'owner@acme.example',
  store: 'staff@acme.example',
  storefront: 'customer@example.com',
}
const pageCookies = {
  admin: 'admin_token',
  merchant: 'merchant_token',
  store: 'store_token',
  storefront: 'customer_token',
}
const shop = api('storefront')
const login = (area, fields, options) =>
  api(area).post('/auth/login', { email: demo[area], password: PASSWORD, ...fields }, options)
const refresh = (refresh_token, area = 'storefront', host = undefined) =>
  api(area, host).post('/auth/refresh', { refresh_token })
const cookieNamed = (reply, name) => reply.setCookies.find((cookie) => cookie.startsWith(`${name}=`))

describe.each(Object.keys(demo))('the %s area', (area) => {
  test('delivers by cookie by default, each on its own path', async () => {
    const reply = await login(area)
    expect(reply.body.refresh_token).toBeUndefined()
    expect(reply.headers.get('Cache-Control')).toBe('no-store')
    expect(cookieNamed(reply, pageCookies[area])).toBe(
      `${pageCookies[area]}=${reply.body.access_token}; Max-Age=900; Path=/${area}; HttpOnly; SameSite=Lax`,
    )
    expect(cookieNamed(reply, 'refresh_token')).toContain(
      `Max-Age=1209600; Path=/api/v1/${area}/auth; HttpOnly; SameSite=Lax`,
    )
    expect(await api(area).get('/auth/me', { cookies: reply.cookies })).toFail(401, 'INVALID_TOKEN')

    const refreshed = await api(area).post('/auth/refresh', { token_delivery: 'body' }, { cookies: reply.cookies })
    expect(refreshed.body.refresh_token).toBeUndefined()
    expect(refreshed.cookies.refresh_token).not.toBe(reply.cookies.refresh_token)

    const out = await api(area).post('/auth/logout', undefined, { cookies: refreshed.cookies })
    expect(out.cookies).toEqual({ [pageCookies[area]]: '', access_token: '', refresh_token: '' })
    expect(await api(area).get('/auth/me', { token: refreshed.body.access_token })).toFail(401, 'INVALID_TOKEN')
  })

  test('delivers in the body without any cookie', async () => {
    const reply = await login(area, { token_delivery: 'body' })
    const refreshed = await refresh(reply.body.refresh_token, area)
    expect([...reply.setCookies, ...refreshed.setCookies]).toEqual([])
    expect(await api(area).post('/auth/logout', { refresh_token: refreshed.body.refresh_token })).toSucceed()
    expect(await api(area).get('/auth/me', { token: refreshed.body.access_token })).toFail(401, 'INVALID_TOKEN')
  })

  test('with cookie_only lets no token reach scripts, also on refresh', async () => {
    const reply = await login(area, { token_delivery: 'cookie_only' })
    const refreshed = await api(area).post('/auth/refresh', { token_delivery: 'cookie' }, { cookies: reply.cookies })
    expect(reply.text + refreshed.text).not.toMatch(/_token"|eyJ/)
    expect(cookieNamed(refreshed, 'access_token')).toContain(`Path=/api/v1/${area};`)
    expect(await api(area).get('/auth/me', { cookies: refreshed.cookies })).toSucceed()
    expect(await api(area).get('/auth/me', { cookies: refreshed.cookies, token: 'the header wins' })).toFail(
      401,
      'INVALID_TOKEN',
    )
  })

  test('refuses the right password of someone who belongs in another area', async () => {
    const email = area === 'admin' ? demo.store : demo.admin
    expect(await login(area, { email })).toFail(401, 'INVALID_CREDENTIALS')
  })
})

describe('signing in', () => {
  test('takes a username or an email, trimmed and in any case, but never trims the password', async () => {
    expect(await login('admin', { email: undefined, username: ' ADMIN ' })).toSucceed()
    expect(await login('admin', { email: undefined, username: 'Admin@Example.COM' })).toSucceed()
    expect(await login('admin', { password: `${PASSWORD} ` })).toFail(401, 'INVALID_CREDENTIALS')
    expect(await login('admin', { password: '\u0001' })).toFail(401, 'INVALID_CREDENTIALS')
    expect(await login('admin', { email: undefined })).toFail(422, 'VALIDATION_ERROR')
  })

  test('carries the path prefix in cookie paths, and marks cookies Secure in production', async () => {
    useSettings({ ENVIRONMENT: 'production' })
    const reply = await call('POST', 'https://localhost/stores/acme/api/v1/storefront/auth/login', {
      json: { email: demo.storefront, password: PASSWORD },
    })
    expect(cookieNamed(reply, 'customer_token')).toContain('Path=/stores/acme/storefront;')
    expect(cookieNamed(reply, 'refresh_token')).toContain('Path=/stores/acme/api/v1/storefront/auth;')
    for (const cookie of reply.setCookies) expect(cookie).toMatch(/^(?!.*Domain=).*; HttpOnly; Secure/)
  })

  test('puts the contract’s claims in the token', async () => {
    const [staff, customer] = [await signIn('store', demo.store), await signIn('storefront', demo.storefront)]
    expect(decodeProtectedHeader(staff.token)).toEqual({ alg: 'HS256', typ: 'JWT', kid: expect.any(String) })
    const claims = decodeJwt(staff.token)
    expect(claims).toMatchObject({
      sub: staff.user.id,
      iss: 'lintel',
      aud: 'store',
      role: 'store_member',
      username: 'staff',
      store_code: 'acme',
      store_role: 'staff',
    })
    expect(claims.exp - claims.iat).toBe(900)
    expect(decodeJwt(customer.token)).toMatchObject({
      aud: 'storefront',
      type: 'customer',
      store_id: claims.store_id,
      jti: expect.any(String),
    })
  })
})

describe('refreshing', () => {
  test('20 at once all get one successor, and no reply clears a cookie', async () => {
    const { cookies } = await login('storefront')
    const replies = await times(20, () => shop.post('/auth/refresh', undefined, { cookies }))
    expect(tally(replies)).toEqual({ 200: 20 })
    expect(new Set(replies.map((reply) => reply.cookies.refresh_token)).size).toBe(1)
    expect(replies.flatMap((reply) => reply.setCookies).filter((cookie) => /=;|Max-Age=0/.test(cookie))).toEqual([])
    expect(await shop.post('/auth/refresh', undefined, { cookies: replies[0].cookies })).toSucceed()
  })

  test('after the grace, the old token ends the session, access token included', async () => {
    const customer = await signIn('storefront', demo.storefront)
    const other = await signIn('storefront', demo.storefront)
    const next = (await refresh(customer.refreshToken)).body
    advanceClock(20 * SECOND)
    expect((await refresh(customer.refreshToken)).body.refresh_token).toBe(next.refresh_token)

    advanceClock(11 * SECOND)
    expect(await refresh(customer.refreshToken)).toFail(401, 'INVALID_REFRESH_TOKEN')
    expect(await shop.get('/auth/me', { token: next.access_token })).toFail(401, 'INVALID_TOKEN')
    expect(await refresh(next.refresh_token)).toFail(401, 'INVALID_REFRESH_TOKEN')
    expect(await other.get('/auth/me')).toSucceed()
  })

  test('a token two generations old ends the session even within the grace', async () => {
    const customer = await signIn('storefront', demo.storefront)
    await refresh((await refresh(customer.refreshToken)).body.refresh_token)
    expect(await refresh(customer.refreshToken)).toFail(401, 'INVALID_REFRESH_TOKEN')
    expect(await customer.get('/auth/me')).toFail(401, 'INVALID_TOKEN')
  })

  test('a forged token, or one shown in another store or area, neither works nor ends anything', async () => {
    const customer = await signIn('storefront', demo.storefront)
    const token = (await refresh(customer.refreshToken)).body.refresh_token
    advanceClock(MINUTE)
    for (const reply of [
      await refresh(token.replace('.1.', '.0.')),
      await refresh(token.replace('.1.', '.2.')),
      await refresh(customer.token.slice(0, 400)),
      await refresh(customer.refreshToken, 'storefront', 'globex.localhost'),
      await refresh(token, 'storefront', 'globex.localhost'),
      await refresh(token, 'store'),
      await refresh(undefined),
    ]) {
      expect(reply).toFail(401, 'INVALID_REFRESH_TOKEN')
    }
    await api('storefront', 'globex.localhost').post('/auth/logout', { refresh_token: token })
    expect(await refresh(token)).toSucceed()
  })

  test('lapses after 14 days unused, 30 when remembered, and at 90 whatever its use', async () => {
    const plain = await signIn('storefront', demo.storefront)
    const idle = await signIn('storefront', demo.storefront, { remember_me: true })
    let token = (await signIn('storefront', demo.storefront, { remember_me: true })).refreshToken
    advanceClock(14 * DAY)
    expect(await refresh(plain.refreshToken)).toFail(401, 'INVALID_REFRESH_TOKEN')

    for (const days of [15, 29, 29]) {
      advanceClock(days * DAY)
      const reply = await refresh(token)
      expect(reply).toSucceed()
      token = reply.body.refresh_token
    }
    expect(await refresh(idle.refreshToken)).toFail(401, 'INVALID_REFRESH_TOKEN')
    advanceClock(3 * DAY)
    expect(await refresh(token)).toFail(401, 'INVALID_REFRESH_TOKEN')
  })
})

describe('signing out', () => {
  test('works when the access token has lapsed, and twice', async () => {
    const customer = await signIn('storefront', demo.storefront)
    advanceClock(16 * MINUTE)
    expect(await customer.get('/auth/me')).toFail(401, 'TOKEN_EXPIRED')
    expect(await customer.post('/auth/logout')).toSucceed()
    expect(await customer.post('/auth/logout')).toSucceed()
    expect(await refresh(customer.refreshToken)).toFail(401, 'INVALID_REFRESH_TOKEN')
  })

  test('says so when it was given nothing to end', async () => {
    expect(await shop.post('/auth/logout')).toFail(401, 'INVALID_TOKEN')
  })
})

describe('access tokens', () => {
  const key = new TextEncoder().encode(env.JWT_SECRET)
  const sign = (claims, header = {}, secret = key) =>
    new SignJWT(claims).setProtectedHeader({ alg: 'HS256', typ: 'JWT', ...header }).sign(secret)

  test.each([
    ['alg: none', (claims) => new UnsecuredJWT(claims).encode()],
    ['another algorithm', (claims) => sign(claims, { alg: 'HS512' })],
    [
      'another key',
      (claims) => sign(claims, {}, new TextEncoder().encode('another secret of more than 32 characters')),
    ],
    ['another type', (claims) => sign(claims, { typ: 'secevent+jwt' })],
    ['another audience', (claims) => sign({ ...claims, aud: 'billing' })],
    ['several audiences', (claims) => sign({ ...claims, aud: ['admin', 'storefront'] })],
    ['another issuer', (claims) => sign({ ...claims, iss: 'other' })],
    ['another issuer, and expired', (claims) => sign({ ...claims, iss: 'other', exp: 1 })],
    ['no exp', (claims) => sign({ ...claims, exp: undefined })],
    ['no sub', (claims) => sign({ ...claims, sub: undefined })],
    ['a future nbf', (claims) => sign({ ...claims, nbf: claims.exp })],
    ['an unknown session', (claims) => sign({ ...claims, sid: 'ses_0' })],
  ])('with %s are refused', async (_, forge) => {
    const claims = decodeJwt((await signIn('storefront', demo.storefront)).token)
    expect(await shop.get('/auth/me', { token: await sign(claims) })).toSucceed()
    expect(await shop.get('/auth/me', { token: await forge(claims) })).toFail(401, 'INVALID_TOKEN')
  })

  test('get their rights from the account, whatever they claim', async () => {
    const claims = decodeJwt((await signIn('store', demo.store)).token)
    const asOwner = await sign({ ...claims, role: 'merchant_owner', store_role: 'owner' })
    expect(await api('store').get('/audit', { token: asOwner })).toFail(403, 'STORE_OWNER_ONLY')
    expect(await api('admin').get('/users', { token: await sign({ ...claims, aud: 'admin' }) })).toFail(
      401,
      'INVALID_TOKEN',
    )
  })
})

describe('origins', () => {
  const from = (Origin, more) => ({ headers: { Origin, ...more } })

  test('another origin cannot sign in, nor act with cookies', async () => {
    const { cookies } = await login('storefront', { token_delivery: 'cookie_only' })
    for (const headers of [
      { Origin: 'http://globex.localhost:8787' },
      { Origin: 'null' },
      { Origin: 'https://acme.test.evil.example' },
      { 'Sec-Fetch-Site': 'same-site' },
      { 'Sec-Fetch-Site': 'cross-site' },
    ]) {
      for (const reply of [
        await login('storefront', {}, { headers }),
        await shop.post('/auth/refresh', undefined, { cookies, headers }),
        await shop.post('/auth/logout', undefined, { cookies, headers }),
        await shop.patch('/auth/me', { first_name: 'X' }, { cookies, headers }),
      ]) {
        expect(reply).toFail(403, 'ORIGIN_NOT_ALLOWED')
        expect(reply.headers.get('Access-Control-Allow-Origin')).toBeNull()
      }
    }
    expect(
      await shop.patch('/auth/me', {}, { cookies, ...from('http://acme.test', { 'Sec-Fetch-Site': 'same-origin' }) }),
    ).toSucceed()
  })

  test('a header token is not ambient, so any origin may send it', async () => {
    const customer = await signIn('storefront', demo.storefront)
    expect(await customer.patch('/auth/me', {}, from('https://elsewhere.example'))).toSucceed()
  })

  test('CORS is granted to ALLOWED_ORIGINS in staff areas, and to its own origins on a storefront', async () => {
    useSettings({ ALLOWED_ORIGINS: ['https://dash.example'] })
    const owner = await signIn('store', demo.merchant)
    expect(await owner.put('/settings', { allowed_origins: ['https://Headless.example/'] })).toSucceed()

    const granted = async (url, origin) => {
      const reply = await call('OPTIONS', url, from(origin, { 'Access-Control-Request-Method': 'POST' }))
      return (
        reply.headers.get('Access-Control-Allow-Origin') === origin &&
        reply.headers.get('Access-Control-Allow-Credentials') === 'true'
      )
    }
    const origins = [
      'https://dash.example',
      'https://headless.example',
      'http://acme.localhost:8787',
      'http://globex.localhost:8787',
    ]
    const grants = (url) => Promise.all(origins.map((origin) => granted(url, origin)))
    expect(await grants('localhost/api/v1/store/auth/login')).toEqual([true, false, false, false])
    expect(await grants('acme.test/api/v1/storefront/auth/login')).toEqual([false, true, true, false])
    expect(await grants('globex.localhost/api/v1/storefront/auth/login')).toEqual([false, false, false, true])

    const refused = await login(
      'store',
      { password: 'wrong password' },
      from('https://dash.example', { 'Sec-Fetch-Site': 'cross-site' }),
    )
    expect(refused).toFail(401, 'INVALID_CREDENTIALS')
    expect(refused.headers.get('Access-Control-Allow-Origin')).toBe('https://dash.example')
    expect(refused.headers.get('Vary')).toContain('Origin')
  })
})

describe('choosing a store or a platform', () => {
  test('the store comes from the host, else store_code, else the only one, and is kept across refresh', async () => {
    const [first, second] = [await newStore(), await newStore()]
    const member = await newMember(second, 'viewer', first.owner.email)
    const credentials = { email: member.email, password: PASSWORD }

    const unsure = await api('store').post('/auth/login', credentials)
    expect(unsure).toFail(422, 'VALIDATION_ERROR')
    expect(unsure.body.details.stores.map(({ code }) => code)).toEqual([first.code, second.code])
    expect(
      (await api('store', first.host).post('/auth/login', { ...credentials, store_code: second.code })).body.store.code,
    ).toBe(first.code)
    expect(await api('store').post('/auth/login', { ...credentials, store_code: 'acme' })).toFail(
      403,
      'STORE_ACCESS_DENIED',
    )

    expect((await member.get('/auth/stores')).body.items.map((store) => store.store_role)).toEqual(['owner', 'viewer'])
    expect(await member.get('/authorize?permission=products.edit')).toFail(403, 'INSUFFICIENT_STORE_PERMISSIONS')
    expect(
      await api('store', second.host, { token: member.token }).post('/auth/select-store', { store_code: first.code }),
    ).toFail(403, 'STORE_ACCESS_DENIED')
    expect(await member.post('/auth/select-store', { store_code: 'acme' })).toFail(403, 'STORE_ACCESS_DENIED')
    expect(
      (await member.post('/auth/select-store', { store_code: first.code.toUpperCase() })).body.user.store_role,
    ).toBe('owner')
    expect((await refresh(member.refreshToken, 'store')).body.store.code).toBe(first.code)
    expect((await member.get('/auth/me')).body.store.code).toBe(second.code)
  })

  test('X-Tenant-Id and the host must agree with the token', async () => {
    const staff = await signIn('store', demo.store)
    const naming = (tenant) => staff.get('/authorize', { headers: { 'X-Tenant-Id': tenant } })
    expect(await naming('ACME')).toSucceed()
    expect(await naming(staff.user.store.id)).toSucceed()
    expect(await naming('globex')).toFail(403, 'STORE_ACCESS_DENIED')
    expect(await api('store', 'globex.localhost').get('/authorize', { token: staff.token })).toFail(
      401,
      'INVALID_TOKEN',
    )
  })

  test('a selected platform narrows lists, and is kept across refresh', async () => {
    const admin = await superAdmin()
    const platform = await newPlatform(admin)
    const store = await newStore({ admin, platform })
    expect((await admin.get('/auth/accessible-platforms')).body.items.map(({ code }) => code)).toEqual([
      'main',
      platform.code,
    ])
    expect(await admin.post('/auth/select-platform', { platform_id: 'plt_0' })).toFail(404, 'PLATFORM_NOT_FOUND')
    expect(await admin.post('/auth/select-platform', { platform_id: platform.id })).toSucceed()

    const token = (await refresh(admin.refreshToken, 'admin')).body.access_token
    expect(decodeJwt(token)).toMatchObject({ platform_id: platform.id, platform_code: platform.code })
    expect((await admin.get('/stores', { token })).body.items.map(({ id }) => id)).toEqual([store.id])
  })
})

describe('devices', () => {
  test('are listed, and ended one by one or all', async () => {
    const email = await newCustomer()
    const firefox = {
      'User-Agent': 'Mozilla/5.0 (X11; Linux x86_64; rv:130.0) Gecko/20100101 Firefox/130.0',
      'CF-IPCountry': 'FR',
    }
    const laptop = await login('storefront', { email }, { ip: '203.0.113.9', headers: firefox })
    const [phone, tablet] = [await signIn('storefront', email), await signIn('storefront', email)]

    const { items } = (await phone.get('/auth/sessions')).body
    expect(items.map(({ current }) => current)).toEqual([false, true, false])
    expect(items[2]).toMatchObject({ browser: 'Firefox', os: 'Linux', ip: '203.0.113.9', country: 'FR' })

    const stranger = await signIn('storefront', demo.storefront)
    expect(await stranger.delete(`/auth/sessions/${items[2].id}`)).toFail(404, 'SESSION_NOT_FOUND')
    expect(await phone.delete(`/auth/sessions/${items[2].id}`)).toSucceed()
    expect(await shop.get('/auth/me', { token: laptop.body.access_token })).toFail(401, 'INVALID_TOKEN')

    expect(await phone.post('/auth/logout-all')).toSucceed()
    for (const device of [phone, tablet]) expect(await device.get('/auth/me')).toFail(401, 'INVALID_TOKEN')
    expect((await (await signIn('storefront', email)).get('/auth/sessions')).body.items).toHaveLength(1)
  })

  test('a password change ends the others, in every area, and mails a notice', async () => {
    const { owner } = await newStore()
    const elsewhere = await signIn('merchant', owner.email)
    expect(
      await owner.post('/auth/password/change', { current_password: 'not the password', password: NEW_PASSWORD }),
    ).toFail(401, 'INVALID_CREDENTIALS')
    expect(
      await owner.post('/auth/password/change', { current_password: PASSWORD, password: NEW_PASSWORD }),
    ).toSucceed()

    expect(await elsewhere.get('/auth/me')).toFail(401, 'INVALID_TOKEN')
    expect(await refresh(elsewhere.refreshToken, 'merchant')).toFail(401, 'INVALID_REFRESH_TOKEN')
    expect(await refresh(owner.refreshToken, 'store')).toSucceed()
    expect((await mailTo(owner.email))[0].subject).toMatch(/password was changed/)

    await (await signIn('merchant', owner.email, { password: NEW_PASSWORD })).post('/auth/logout-all')
    expect(await owner.get('/auth/me')).toFail(401, 'INVALID_TOKEN')
  })

  test('the 51st session ends the stalest', async () => {
    const email = await newCustomer()
    const [oldest, stalest] = [await signIn('storefront', email), await signIn('storefront', email)]
    advanceClock(2 * MINUTE)
    await oldest.get('/auth/me')
    for (let count = 2; count < 51; count++) await signIn('storefront', email)

    expect((await oldest.get('/auth/sessions')).body.items).toHaveLength(50)
    expect(await stalest.get('/auth/me')).toFail(401, 'INVALID_TOKEN')
  })
})

describe('AUTH_CACHE_SECONDS', () => {
  test('reuses a yes for reading, for that long, and never for a change, a no, another store or another area', async () => {
    const store = await newStore()
    const member = await newMember(store, 'viewer')
    useSettings({ AUTH_CACHE_SECONDS: 30 })
    const path = `/team/members/${member.user.id}`
    expect(await member.get('/authorize')).toSucceed()
    await store.owner.put(path, { role_id: (await roleNamed(store.owner, 'staff')).id })
    expect(await member.get('/authorize?permission=products.edit')).toSucceed()

    const { token } = member
    expect(await api('store', 'acme.localhost').get('/authorize', { token })).toFail(401, 'INVALID_TOKEN')
    expect(await api('merchant').get('/auth/me', { token })).toFail(403, 'INSUFFICIENT_PERMISSIONS')
    expect(await api('store').get('/authorize', { headers: { 'X-API-Key': `Bearer ${token}` } })).toFail(
      401,
      'INVALID_API_KEY',
    )
    expect(await member.get('/authorize', { headers: { 'X-Tenant-Id': 'acme' } })).toFail(403, 'STORE_ACCESS_DENIED')

    await store.owner.put(path, { is_active: false })
    expect(await member.get('/authorize')).toSucceed()
    advanceClock(30 * SECOND)
    expect(await member.get('/authorize')).toFail(403, 'INACTIVE_STORE_MEMBERSHIP')

    await store.owner.put(path, { is_active: true })
    expect(await member.get('/authorize')).toSucceed()
    await store.owner.delete(path)
    expect(await member.patch('/auth/me', {})).toFail(403, 'STORE_ACCESS_DENIED')
  })

  test('never outlasts the token', async () => {
    useSettings({ AUTH_CACHE_SECONDS: 60, ACCESS_TOKEN_SECONDS: 30 })
    const customer = await signIn('storefront', demo.storefront)
    expect(await customer.get('/auth/me')).toSucceed()
    advanceClock(30 * SECOND)
    expect(await customer.get('/auth/me')).toFail(401, 'TOKEN_EXPIRED')
  })
})
