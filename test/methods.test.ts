import { env } from 'cloudflare:workers'
import { beforeAll, describe, expect, test } from 'vitest'
import { createLintel } from '../src/index.ts'
import { newAuthenticator } from './support/authenticator.ts'
import { call, tally, times } from './support/http.ts'
import {
  api,
  created,
  enrol,
  mailTo,
  NEW_PASSWORD,
  newCustomer,
  newStore,
  PASSWORD,
  signIn,
  superAdmin,
  totpCode,
  unique,
  uniqueEmail,
} from './support/people.ts'
import { advanceClock, MINUTE, query, runCron, useSettings } from './support/runtime.ts'

const shop = api('storefront')
const as = ({ body }, host) => api('storefront', host, { token: body.access_token })

async function storeOffering(sign_in_methods) {
  const store = await newStore()
  expect(await store.owner.put('/settings', { sign_in_methods })).toSucceed()
  return { ...store, shop: api('storefront', store.host) }
}

async function askForCode(email, at = shop, options = undefined) {
  const reply = await at.post('/auth/email-code', { email }, options)
  expect(reply).toSucceed(202)
  const code = /\b\d{6}\b/.exec((await mailTo(email))[0].text)[0]
  return { challenge: reply.body.challenge, code }
}
const answer = (fields, at = shop, options = undefined) => at.post('/auth/login/email-code', fields, options)
const wrongly = ({ challenge, code }) => ({ challenge, code: code === '000000' ? '000001' : '000000' })

async function addPasskey(person, origin, body = { password: PASSWORD }) {
  const authenticator = newAuthenticator(origin)
  const options = await person.post('/auth/passkeys/options', body)
  expect(options).toSucceed()
  const credential = authenticator.create(options.body)
  const passkey = await created(person.post('/auth/passkeys', { name: 'Laptop', credential }))
  const assert = async (at, changes) => authenticator.get((await at.post('/auth/login/passkey/options')).body, changes)
  return {
    ...passkey,
    credential,
    assert,
    login: async (at, changes) => at.post('/auth/login/passkey', { credential: await assert(at, changes) }),
  }
}

describe('a store’s choice', () => {
  test('starts with passwords, must keep a way back in, and is enforced', async () => {
    const globex = api('storefront', 'globex.localhost')
    expect((await globex.get('/auth/methods')).body).toEqual({ methods: ['password'], providers: [] })
    const store = await storeOffering(['email_code'])
    expect(await store.owner.put('/settings', { sign_in_methods: ['passkey', 'social'] })).toFail(
      422,
      'VALIDATION_ERROR',
    )

    const credentials = { email: uniqueEmail(), password: PASSWORD }
    for (const reply of [
      await globex.post('/auth/email-code', credentials),
      await globex.post('/auth/login/passkey/options'),
      await globex.post('/auth/social', { provider: 'google', return_to: '/' }),
      await store.shop.post('/auth/login', credentials),
      await store.shop.post('/auth/register', credentials),
      await store.shop.post('/auth/password/forgot', credentials),
    ]) {
      expect(reply).toFail(403, 'SIGN_IN_METHOD_DISABLED')
    }
  })
})

describe('email codes', () => {
  test('sign up and sign in in one flow, with no hint of which, audited and announced', async () => {
    const [email, heard] = [uniqueEmail(), []]
    const worker = createLintel({
      plugins: [
        {
          name: 'test',
          capabilities: ['events.subscribe'],
          setup: (ctx) => ctx.registerHook('*', ({ type }) => heard.push(type)),
        },
      ],
    })
    const asked = await askForCode(email)
    expect(await query`select count(*) from accounts where email = ${email}`).toEqual([[0]])
    expect(JSON.stringify(await query`select * from challenges`)).not.toMatch(
      new RegExp(`${asked.challenge}|${email}|"${asked.code}`),
    )

    const first = await answer({ ...asked, code: asked.code.replace(/.../, '$& '), first_name: 'Ada' }, shop, {
      worker,
    })
    expect(first.body.user).toMatchObject({ email, first_name: 'Ada', has_password: false })
    expect(heard).toEqual(['user.registered', 'user.verified', 'user.logged_in'])
    expect((await answer(await askForCode(email))).body.user.id).toBe(first.body.user.id)
    const [known, unknown] = (await mailTo(email)).map(({ subject, text }) => (subject + text).replace(/\d{6}/g, ''))
    expect(known).toBe(unknown)
  })

  test('work once, for ten minutes, in their store, with their own request', async () => {
    const [email, other] = [uniqueEmail(), await storeOffering(['email_code'])]
    const [first, second] = [await askForCode(email), await askForCode(email)]
    if (first.code !== second.code)
      expect(await answer({ ...first, code: second.code })).toFail(401, 'INVALID_EMAIL_CODE')
    expect(await answer(first, other.shop)).toFail(401, 'INVALID_EMAIL_CODE')
    expect(tally(await times(3, () => answer(first)))).toEqual({ 200: 1, 401: 2 })
    advanceClock(10 * MINUTE)
    expect(await answer(second)).toFail(401, 'INVALID_EMAIL_CODE')
    await runCron()
    expect(await query`select count(*) from challenges`).toEqual([[0]])
  })

  test('have five tries, also in a burst', async () => {
    const [lucky, unlucky] = [await askForCode(uniqueEmail()), await askForCode(uniqueEmail())]
    await times(4, () => answer(wrongly(lucky)))
    expect(await answer(lucky)).toSucceed()
    await times(12, () => answer(wrongly(unlucky)))
    expect(await query`select attempts from challenges`).toEqual([[5]])
    expect(await answer(unlucky)).toFail(401, 'INVALID_EMAIL_CODE')
  })

  test('two first sign-ins at once make one customer', async () => {
    const email = uniqueEmail()
    const replies = await Promise.all([await askForCode(email), await askForCode(email)].map((asked) => answer(asked)))
    expect(new Set(replies.map(({ body }) => body.user.id)).size).toBe(1)
  })

  test('count towards the lockout and the mail limit, from which a known browser is spared', async () => {
    const email = uniqueEmail()
    const cookies = { known_device: (await answer(await askForCode(email))).cookies.known_device }
    useSettings({ LOCKOUT_ATTEMPTS: 2, MAIL_LIMIT_PER_HOUR: 2 })
    const strangers = await askForCode(email)
    expect(tally(await times(3, () => answer(wrongly(strangers))))).toEqual({ 401: 2, 429: 1 })
    expect(await shop.post('/auth/email-code', { email })).toFail(429, 'RATE_LIMIT_EXCEEDED')
    expect(await answer(await askForCode(email, shop, { cookies }), shop, { cookies })).toSucceed()
  })

  test('void the password of a stranger who registered the address first', async () => {
    const email = uniqueEmail()
    await shop.post('/auth/register', { email, password: NEW_PASSWORD })
    expect((await answer(await askForCode(email))).body.user.has_password).toBe(false)
    expect(await shop.post('/auth/login', { email, password: NEW_PASSWORD })).toFail(401, 'INVALID_CREDENTIALS')
  })

  test('get round neither disabling nor a second factor', async () => {
    const customer = await signIn('storefront', await newCustomer())
    const { secret } = await enrol(customer)
    const challenged = await answer(await askForCode(customer.email))
    expect(challenged).toFail(403, 'MFA_REQUIRED')
    const resume = (fields, at = shop) =>
      at.post('/auth/login/resume', { ticket: challenged.body.details.ticket, ...fields })
    expect(await resume({})).toFail(403, 'MFA_REQUIRED')
    expect(await resume({ totp_code: totpCode(secret, 1) }, api('storefront', 'globex.localhost'))).toFail(
      401,
      'INVALID_CREDENTIALS',
    )
    expect(await resume({ totp_code: totpCode(secret, 1) })).toSucceed()
    expect(await resume({ totp_code: totpCode(secret, 1) })).toFail(401, 'INVALID_CREDENTIALS')

    await (await signIn('store', 'owner@acme.example')).put(`/customers/${customer.user.id}`, { is_active: false })
    expect(await answer(await askForCode(customer.email))).toFail(403, 'USER_NOT_ACTIVE')
  })

  test('a fresh sign-in stands in for the password for ten minutes, and a password sign-in never does', async () => {
    const [fresh, stale] = await times(2, async () => as(await answer(await askForCode(uniqueEmail()))))
    expect(await fresh.post('/auth/password/change', { password: NEW_PASSWORD })).toSucceed()
    advanceClock(10 * MINUTE)
    expect(await stale.post('/auth/mfa/totp', {})).toFail(403, 'RECENT_SIGN_IN_REQUIRED')
    expect(await (await signIn('storefront', 'customer@example.com')).post('/auth/mfa/totp', {})).toFail(
      422,
      'VALIDATION_ERROR',
    )
  })
})

describe('passkeys', () => {
  const ACME = 'http://acme.test:8787'

  test('are added with the password, named, used without a username, and removed', async () => {
    const customer = await signIn('storefront', await newCustomer())
    expect(await customer.post('/auth/passkeys/options', { password: 'not the password' })).toFail(
      401,
      'INVALID_CREDENTIALS',
    )
    const passkey = await addPasskey(customer, ACME)
    expect(await customer.post('/auth/passkeys', { credential: passkey.credential })).toFail(422, 'VALIDATION_ERROR')
    expect((await passkey.login(shop)).body.user.id).toBe(customer.user.id)

    const stranger = await signIn('storefront', 'customer@example.com')
    expect(await stranger.delete(`/auth/passkeys/${passkey.id}`)).toFail(404, 'PASSKEY_NOT_FOUND')
    await customer.put(`/auth/passkeys/${passkey.id}`, { name: 'Work' })
    expect((await customer.get('/auth/passkeys')).body.items).toMatchObject([
      { name: 'Work', domain: 'acme.test', last_used_at: expect.any(String) },
    ])
    expect((await (await signIn('store', 'owner@acme.example')).get('/domains')).body.items).toMatchObject([
      { passkey_count: 1 },
    ])

    expect(await customer.delete(`/auth/passkeys/${passkey.id}`)).toFail(422, 'VALIDATION_ERROR')
    expect(await customer.delete(`/auth/passkeys/${passkey.id}`, { password: PASSWORD })).toSucceed()
    expect(await passkey.login(shop)).toFail(401, 'INVALID_CREDENTIALS')
    expect((await mailTo(customer.email)).slice(0, 2).map(({ subject }) => subject)).toEqual([
      expect.stringMatching(/passkey/i),
      expect.stringMatching(/passkey/i),
    ])
  })

  test('an answer works once, in time, from its origin, with the user verified and the counter rising', async () => {
    const passkey = await addPasskey(await signIn('storefront', await newCustomer()), ACME)
    const send = (credential) => shop.post('/auth/login/passkey', { credential })
    const [credential, late] = [await passkey.assert(shop), await passkey.assert(shop)]
    expect(
      await send({ ...credential, response: { ...credential.response, signature: late.response.signature } }),
    ).toFail(401, 'INVALID_CREDENTIALS')
    expect(tally(await times(3, () => send(credential)))).toEqual({ 200: 1, 401: 2 })
    advanceClock(10 * MINUTE)
    expect(await send(late)).toFail(401, 'INVALID_CREDENTIALS')

    expect(await passkey.login(shop, { counter: 5 })).toSucceed()
    for (const changes of [
      { origin: 'http://blog.acme.test:8787' },
      { rpId: 'other.test' },
      { verified: false },
      { counter: 5 },
    ]) {
      expect(await passkey.login(shop, { counter: 6, ...changes })).toFail(401, 'INVALID_CREDENTIALS')
    }
  })

  test('one store’s fails at another and in staff areas, even on the same relying party', async () => {
    const other = await storeOffering(['password', 'passkey'])
    const host = 'localhost/stores/acme'
    const passkey = await addPasskey(await signIn('storefront', await newCustomer(), { host }), 'http://localhost:8787')
    expect(await passkey.login(api('storefront', host))).toSucceed()
    for (const at of [api('storefront', `localhost/stores/${other.code}`), api('store'), api('admin')])
      expect(await passkey.login(at)).toFail(401, 'INVALID_CREDENTIALS')
    expect(await passkey.login(shop, { origin: ACME })).toFail(401, 'INVALID_CREDENTIALS')
  })

  test('staff’s are tied to the platform’s domain, work in their own areas, and still need their second factor', async () => {
    const { owner, host } = await newStore()
    const passkey = await addPasskey(owner, 'http://localhost:8787')
    expect(await passkey.login(api('merchant'))).toSucceed()
    expect(await passkey.login(api('store', host), { origin: `http://${host}:8787` })).toSucceed()
    expect(await passkey.login(api('store'), { origin: 'http://acme.localhost:8787' })).toFail(
      401,
      'INVALID_CREDENTIALS',
    )
    expect(await passkey.login(api('admin'))).toFail(401, 'INVALID_CREDENTIALS')
    await enrol(owner)
    expect(await passkey.login(api('store'))).toFail(403, 'MFA_REQUIRED')
  })

  test('the last way of signing in cannot be removed, also by two removals at once', async () => {
    const store = await storeOffering(['email_code', 'passkey'])
    const customer = as(await answer(await askForCode(uniqueEmail(), store.shop), store.shop), store.host)
    const passkeys = await times(2, () => addPasskey(customer, `http://${store.host}:8787`, {}))
    await store.owner.put('/settings', { sign_in_methods: ['password', 'passkey'] })

    const replies = await Promise.all(passkeys.map(({ id }) => customer.delete(`/auth/passkeys/${id}`)))
    expect(replies.map(({ body }) => body.error_code).sort()).toEqual(['LAST_SIGN_IN_METHOD', undefined])
    expect(await customer.delete('/auth/me', {})).toSucceed()
  })
})

describe('social sign-in', () => {
  const providerClient = { client_id: 'lintel', client_secret: 'a-client-secret' }
  let issuer
  let providers

  beforeAll(async () => {
    issuer = await (await env.TEST_PROVIDER.fetch('http://provider')).text()
    const admin = await superAdmin()
    providers = `/platforms/${admin.user.accessible_platforms[0]}/identity-providers`
    await created(admin.post(providers, { ...providerClient, code: 'loopback', name: 'Loopback', issuer }))
  })

  /** Plays the browser at the provider, and returns the address that it is sent back to. */
  async function atProvider(start, login) {
    const jar = new Map()
    let url = start
    while (url.startsWith(issuer)) {
      const form = url.includes('/interaction/') && { method: 'POST', body: new URLSearchParams({ login }) }
      const response = await fetch(url, {
        ...form,
        redirect: 'manual',
        headers: { Cookie: [...jar.values()].join('; ') },
      })
      await response.arrayBuffer()
      for (const cookie of response.headers.getSetCookie()) jar.set(cookie.split('=')[0], cookie.split(';')[0])
      url = new URL(response.headers.get('Location'), url).href
    }
    return url
  }

  async function begin(login, at = shop, alter = (url) => url) {
    const { body, cookies } = await at.post('/auth/social', { provider: 'loopback', return_to: '/back?cart=1' })
    const callback = await atProvider(alter(body.url), login)
    const back = new URL((await call('GET', callback)).headers.get('Location'))
    const finish = (where = at, jar = cookies) =>
      where.post('/auth/login/social', { code: back.searchParams.get('code') }, { cookies: jar })
    return { url: new URL(body.url), callback, back, cookies, finish }
  }
  const socially = async (...args) => (await begin(...args)).finish()
  const reasonOf = ({ body }) => body.details.reason

  test('a provider is checked by discovery, and its secret is never shown or stored in clear', async () => {
    const admin = await superAdmin()
    expect(await admin.post(providers, { ...providerClient, code: 'wrong', issuer: `${issuer}/nothing` })).toFail(
      502,
      'EXTERNAL_SERVICE_ERROR',
    )
    const google = await created(admin.post(providers, { ...providerClient, preset: 'google' }))
    expect(google).toMatchObject({
      name: 'Google',
      issuer: 'https://accounts.google.com',
      redirect_uri: 'http://localhost:8787/api/v1/platform/social/callback',
    })
    expect(
      JSON.stringify([
        (await admin.get(providers)).body,
        await query`select * from identity_providers`,
        await query`select * from audit_log`,
      ]),
    ).not.toContain('a-client-secret')
    expect(await admin.delete(`${providers}/${google.id}`)).toSucceed()
    expect((await shop.get('/auth/methods')).body.providers).toEqual([{ code: 'loopback', name: 'Loopback' }])
  })

  test('goes through the platform’s one redirect URI and back to the store, with PKCE, state and nonce', async () => {
    const [subject, email] = [unique('subject'), uniqueEmail()]
    const flow = await begin(`${subject}|${email.toUpperCase()}`)
    expect([...flow.url.searchParams.keys()]).toEqual(expect.arrayContaining(['state', 'nonce', 'code_challenge']))
    expect(flow.back.href).toMatch(/^http:\/\/acme\.test:8787\/back\?cart=1&code=[\w-]{43}$/)
    expect(await call('GET', flow.callback)).toFail(400, 'INVALID_LINK')

    const replies = await times(2, () => flow.finish())
    expect(tally(replies)).toEqual({ 200: 1, 401: 1 })
    const { user } = replies.find(({ status }) => status === 200).body
    expect(user).toMatchObject({ email, first_name: 'Grace' })
    expect((await socially(`${subject}|${uniqueEmail()}`)).body.user.id).toBe(user.id)

    const other = await storeOffering(['password', 'social'])
    const there = await socially(`${subject}|${email}`, other.shop)
    expect(there.body.user.id).not.toBe(user.id)
    const customer = as(there, other.host)
    const [identity] = (await customer.get('/auth/identities')).body.items
    expect(await customer.delete(`/auth/identities/${identity.id}`)).toFail(400, 'LAST_SIGN_IN_METHOD')
    await customer.post('/auth/password/change', { password: NEW_PASSWORD })
    expect(await customer.delete(`/auth/identities/${identity.id}`)).toSucceed()
  })

  test('the code works only in the browser that began, at its store, within a minute', async () => {
    const login = `${unique('subject')}|${uniqueEmail()}`
    const other = await storeOffering(['password', 'social'])
    const [bare, swapped, moved, late] = await times(4, () => begin(login))
    const replies = [
      await bare.finish(shop, {}),
      await bare.finish(),
      await swapped.finish(shop, moved.cookies),
      await moved.finish(other.shop),
    ]
    advanceClock(MINUTE)
    expect([...replies, await late.finish()].map(reasonOf)).toEqual(Array(5).fill('lapsed'))
    for (const return_to of ['https://evil.example/', '//evil.example', 'http://globex.localhost:8787/']) {
      expect(await shop.post('/auth/social', { provider: 'loopback', return_to })).toFail(422, 'VALIDATION_ERROR')
    }
  })

  test('an answer to an altered nonce or PKCE challenge fails, and a refusal is told as one', async () => {
    const login = `${unique('subject')}|${uniqueEmail()}`
    for (const name of ['nonce', 'code_challenge']) {
      expect(
        reasonOf(
          await socially(login, shop, (url) => url.replace(new RegExp(`${name}=[\\w-]+`), `${name}=${'A'.repeat(43)}`)),
        ),
      ).toBe('failed')
    }
    expect(reasonOf(await socially(''))).toBe('declined')
  })

  test('links to an account only when both sides have verified the email, and then its second factor applies', async () => {
    const [customer, unverified] = [await signIn('storefront', await newCustomer()), uniqueEmail()]
    await shop.post('/auth/register', { email: unverified, password: PASSWORD })
    expect(reasonOf(await socially(`${unique('subject')}|${customer.email}|unverified`))).toBe(
      'provider_email_unverified',
    )
    expect(reasonOf(await socially(`${unique('subject')}|${unverified}`))).toBe('account_email_unverified')

    const login = `${unique('subject')}|${customer.email}`
    expect((await socially(login)).body.user.id).toBe(customer.user.id)
    expect((await mailTo(customer.email))[0].subject).toMatch(/linked/i)
    await enrol(customer)
    expect(await socially(login)).toFail(403, 'MFA_REQUIRED')
  })
})
