import { buildCatalogue } from './access/catalogue.ts'
import { createApp } from './app.ts'
import type { Env } from './context.ts'
import { runMaintenance } from './maintenance.ts'
import { createContext } from './runtime.ts'

export { ApiKeyObject } from './access/api-key-object.ts'
export { LimiterObject } from './limits/limiter-object.ts'
export { AccountObject } from './sessions/account-object.ts'

export function createLintel(): ExportedHandler<Env> {
  const deployment = { catalogue: buildCatalogue() }
  const app = createApp(deployment)
  return {
    fetch: (request, env, execution) => app.fetch(request, env, execution),
    scheduled: (_event, env, execution) =>
      runMaintenance(
        createContext(deployment, env, {
          requestId: crypto.randomUUID(),
          actor: { type: 'system', id: null },
          client: { ip: null, country: null, userAgent: null },
          waitUntil: (work) => execution.waitUntil(work),
        }),
      ),
  }
}
