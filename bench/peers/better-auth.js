import { betterAuth } from 'better-auth'
import { getMigrations } from 'better-auth/db/migration'
import { organization } from 'better-auth/plugins'

function optionsOf(env) {
  return {
    database: env.DB,
    secret: env.SECRET,
    baseURL: 'http://localhost',
    emailAndPassword: { enabled: true },
    session: { cookieCache: { enabled: env.COOKIE_CACHE, maxAge: 3600 } },
    rateLimit: { enabled: false },
    telemetry: { enabled: false },
    plugins: [organization({ membershipLimit: 1000 })],
  }
}

let auth

export default {
  async fetch(request, env) {
    if (request.url.endsWith('/migrate')) {
      await (await getMigrations(optionsOf(env))).runMigrations()
      return Response.json({})
    }
    auth ??= betterAuth(optionsOf(env))
    if (request.url.endsWith('/add-member'))
      return Response.json(await auth.api.addMember({ body: await request.json() }))
    return auth.handler(request)
  },
}
