// The least that immediate revocation can cost: one signature check and one Durable Object call.
import { DurableObject } from 'cloudflare:workers'
import { Hono } from 'hono'
import { jwtVerify } from 'jose'

export class Account extends DurableObject {
  isLive() {
    return true
  }
}

let key

export default new Hono().get('/authorize', async (c) => {
  const secret = () => new TextEncoder().encode(c.env.SECRET)
  key ??= await crypto.subtle.importKey('raw', secret(), { name: 'HMAC', hash: 'SHA-256' }, false, ['verify'])
  const { payload } = await jwtVerify(c.req.header('Authorization').slice('Bearer '.length), key)
  return c.json({ id: payload.sub, allowed: await c.env.ACCOUNTS.getByName(payload.sub).isLive(payload.sid) })
})
