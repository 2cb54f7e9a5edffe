import { setTimeout as sleep } from 'node:timers/promises'
import { buildSync } from 'esbuild'
import { describe, expect, test } from 'vitest'
import { PASSWORD, PATIENTLY, requestsTo, useDashboard } from '../support/dashboard.ts'

const TOKEN_SECONDS = 8
const world = useDashboard({ ACCESS_TOKEN_SECONDS: String(TOKEN_SECONDS) })
const [bundle] = buildSync({
  entryPoints: ['src/client/index.ts'],
  bundle: true,
  globalName: 'Lintel',
  write: false,
}).outputFiles

/** A tab with a client of its own, on a page that makes no requests itself. */
async function tab(context, options) {
  const page = await world.open('localhost/admin/forgot', context)
  await page.evaluate(
    `${bundle.text}; globalThis.client = Lintel.createClient(${JSON.stringify({ area: 'store', ...options })})`,
  )
  const run = (method, ...args) =>
    page.evaluate(([method, args]) => client[method](...args).catch(({ code }) => ({ failed: code })), [method, args])
  return { page, run, email: () => page.evaluate(() => client.user?.email ?? null) }
}

describe.each(['cookie', 'cookie_only'])('with %s delivery', (delivery) => {
  test('three tabs pass an expiry on one refresh, and all see a sign-out', async () => {
    const context = await world.newBrowser()
    const tabs = [await tab(context, { delivery }), await tab(context, { delivery }), await tab(context, { delivery })]
    const email = 'owner@acme.example'
    await tabs[0].run('signIn', { email, password: PASSWORD })
    for (const each of tabs) await expect.poll(each.email, PATIENTLY).toBe(email)

    await sleep((TOKEN_SECONDS + 1) * 1000)
    const refreshes = requestsTo(context, '/auth/refresh')
    const replies = await Promise.all([...tabs, ...tabs].map(({ run }) => run('call', 'GET /settings')))
    expect(replies.map(({ name }) => name)).toEqual(Array(6).fill('Acme'))
    expect(refreshes).toHaveLength(1)
    expect('access_token' in (await (await refreshes[0].response()).json())).toBe(delivery === 'cookie')

    await tabs[1].run('signOut')
    for (const each of tabs) await expect.poll(each.email, PATIENTLY).toBeNull()
    expect(await (await tab(context, { delivery })).run('restore')).toBeNull()
  })

  test('each tab keeps to its own store, whichever the cookie is on', async () => {
    const [own, other] = await world.twoStores()
    const context = await world.newBrowser()
    const first = await tab(context, { delivery, store: own.code })
    await first.run('signIn', { email: own.owner, password: PASSWORD })
    const second = await tab(context, { delivery, store: other.code })
    expect(await second.run('restore')).toMatchObject({ store: { code: other.code } })

    for (const wait of [0, TOKEN_SECONDS + 1]) {
      await sleep(wait * 1000)
      for (const [{ run }, { name }] of [
        [first, own],
        [second, other],
        [first, own],
        [second, other],
      ]) {
        expect(await run('call', 'GET /settings')).toMatchObject({ name })
      }
    }
  })
})

test('with body delivery, a tab has no cookie and a session of its own', async () => {
  const context = await world.newBrowser()
  const [first, second] = [await tab(context, { delivery: 'body' }), await tab(context, { delivery: 'body' })]
  await first.run('signIn', { email: 'owner@acme.example', password: PASSWORD })
  await sleep((TOKEN_SECONDS + 1) * 1000)
  expect(await first.run('call', 'GET /settings')).toMatchObject({ name: 'Acme' })
  expect([await context.cookies(), await second.run('restore')]).toEqual([[], null])
})

test('a call is not retried as someone else who has signed in meanwhile', async () => {
  const context = await world.newBrowser()
  const { run, email, page } = await tab(context)
  await run('signIn', { email: 'manager@acme.example', password: PASSWORD })
  const json = { email: 'owner@acme.example', password: PASSWORD }
  await page.evaluate(
    (body) =>
      fetch('/api/v1/store/auth/login', { method: 'POST', headers: { 'Content-Type': 'application/json' }, body }).then(
        ({ ok }) => ok,
      ),
    JSON.stringify(json),
  )
  await sleep((TOKEN_SECONDS + 1) * 1000)
  expect(await run('call', 'PATCH /auth/me', { first_name: 'Manager' })).toEqual({ failed: 'TOKEN_EXPIRED' })
  expect(await email()).toBe('owner@acme.example')
})
