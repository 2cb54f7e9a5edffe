import { createExecutionContext, waitOnExecutionContext } from 'cloudflare:test'
import { env, exports } from 'cloudflare:workers'
import plainWorker from '../../src/worker.ts'
import { assertKeepsContract } from './contract.ts'

let addresses = 0

/** An address that no other call has used, so that only tests of the limits meet them. */
export function freshAddress() {
  addresses++
  return `2001:db8:${(addresses >> 16).toString(16)}:${(addresses & 0xffff).toString(16)}::1`
}

/**
 * Sends a request to the Worker: `call('POST', 'acme.test/api/v1/…', { json, token })`.
 * `env` runs it with other bindings or settings, and `worker` on another Worker. Either waits for its background work.
 */
export async function call(method, url, { json, body, token, cookies, headers, ip, env: overrides, worker } = {}) {
  const request = new Request(url.includes('://') ? url : `http://${url}`, {
    method,
    redirect: 'manual',
    body: json === undefined ? body : JSON.stringify(json),
    headers: {
      'CF-Connecting-IP': ip ?? freshAddress(),
      ...(json !== undefined && { 'Content-Type': 'application/json' }),
      ...(token && { Authorization: `Bearer ${token}` }),
      ...(cookies && {
        Cookie: Object.entries(cookies)
          .map(([name, value]) => `${name}=${value}`)
          .join('; '),
      }),
      ...headers,
    },
  })
  const response = await (overrides || worker
    ? fetchFrom(worker ?? plainWorker, { ...env, ...overrides }, request)
    : exports.default.fetch(request))

  const bytes = new Uint8Array(await response.arrayBuffer())
  const text = new TextDecoder().decode(bytes)
  const isJson = response.headers.get('Content-Type')?.startsWith('application/json') && text !== ''
  const setCookies = response.headers.getSetCookie()
  const reply = {
    status: response.status,
    headers: response.headers,
    bytes,
    text,
    body: isJson ? JSON.parse(text) : undefined,
    setCookies,
    /** Values by name, to send back as `cookies`. */
    cookies: Object.fromEntries(setCookies.map((cookie) => /^([^=]+)=([^;]*)/.exec(cookie).slice(1))),
  }
  assertKeepsContract(method, new URL(request.url).pathname, reply)
  return reply
}

async function fetchFrom(worker, bindings, request) {
  const execution = createExecutionContext()
  const response = await worker.fetch(request, bindings, execution)
  await waitOnExecutionContext(execution)
  return response
}

/** Calls under one base, with fixed options: `client('localhost/api/v1/admin', { token }).post('/stores', json)`. */
export function client(base, defaults = {}) {
  const send = (method, path, options) =>
    call(method, base + path, { ...defaults, ...options, headers: { ...defaults.headers, ...options?.headers } })
  return {
    get: (path, options) => send('GET', path, options),
    post: (path, json, options) => send('POST', path, { json, ...options }),
    put: (path, json, options) => send('PUT', path, { json, ...options }),
    patch: (path, json, options) => send('PATCH', path, { json, ...options }),
    delete: (path, json, options) => send('DELETE', path, { json, ...options }),
  }
}

export function times(count, run) {
  return Promise.all(Array.from({ length: count }, (_, index) => run(index)))
}

/** How many replies had each status: `{ 401: 10, 429: 40 }`. */
export function tally(replies) {
  const counts = {}
  for (const { status } of replies) counts[status] = (counts[status] ?? 0) + 1
  return counts
}
