import { Validator } from '@seriousme/openapi-schema-validator'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { accessibilityFindings, launchBrowser, watchForFaults } from '../support/browser.ts'
import { startServer } from '../support/server.ts'

let server, browser
beforeAll(async () => {
  server = await startServer()
  browser = await launchBrowser()
})
afterAll(() => Promise.all([server?.stop(), browser?.close()]))

test("the document is valid by OpenAPI 3.1's own schema", async () => {
  const validator = new Validator()
  const { body } = await server.call('GET', 'localhost/api/v1/openapi.json')
  expect(await validator.validate(body)).toEqual({ valid: true })
  expect(validator.version).toBe('3.1')
})

test('the reference can be browsed on a phone, from one request', async () => {
  const context = await browser.newContext({ viewport: { width: 375, height: 700 } })
  const faults = watchForFaults(context)
  const requests = []
  context.on('request', (request) => requests.push(request.url()))
  const page = await context.newPage()
  await page.goto(server.url('localhost/api/v1/reference'))

  const operation = page.locator('#postStoreTeamInvite')
  await operation.locator('summary').click()
  expect(await operation.innerText()).toMatch(/The store's owner.*role_id: string.*Reply: 201/s)
  await operation.getByRole('link', { name: 'STORE_OWNER_ONLY' }).click()
  expect(await page.locator(':target').innerText()).toContain('403')

  expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(375)
  expect(requests).toEqual([server.url('localhost/api/v1/reference')])
  expect(faults).toEqual([])
  expect(await accessibilityFindings(page)).toEqual([])
})
