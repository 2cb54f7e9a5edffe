import { env } from 'cloudflare:workers'
import { vi } from 'vitest'

/** Passes every SQL call through `interceptor(statements, run)` until the test ends, or the returned function is called. */
export function interceptSql(interceptor) {
  globalThis.sqlInterceptor = interceptor
  return () => {
    globalThis.sqlInterceptor = undefined
  }
}

export function recordSql() {
  const seen = []
  interceptSql((statements, run) => {
    seen.push(...statements)
    return run()
  })
  return seen
}

export function breakSql() {
  return interceptSql(() => Promise.reject(new Error('Network connection lost.')))
}

/** Passes every Durable Object call through `interceptor({ name, method }, run)`. */
export function interceptObjects(interceptor) {
  const namespaces = Object.getPrototypeOf(env.ACCOUNTS)
  const { getByName } = namespaces
  const spy = vi.spyOn(namespaces, 'getByName').mockImplementation(function (name) {
    const stub = getByName.call(this, name)
    return new Proxy(
      {},
      {
        get:
          (_, method) =>
          async (...args) =>
            interceptor({ name, method }, () => stub[method](...args)),
      },
    )
  })
  return () => spy.mockRestore()
}

export function breakObjects() {
  return interceptObjects(() => Promise.reject(new Error('Durable Object storage operation exceeded timeout')))
}

/** The JSON lines that are logged from now on. */
export function captureLog() {
  const lines = []
  for (const level of ['log', 'error'])
    vi.spyOn(console, level).mockImplementation((line) => lines.push(JSON.parse(line)))
  return lines
}
