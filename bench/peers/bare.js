// The least that immediate revocation can cost: one signature check and one Durable Object call.
import { DurableObject } from 'cloudflare:workers'
import { Hono } from 'hono'
import { jwtVerify } from 'jose'

export class Account extends DurableObject {
  isLive() {
    return true
  }

  /** The least that a rotation can cost: the same, with one durable write. */
  rotate() {
    this.ctx.storage.kv.put('generation', Math.random())
    return true
  }
}

let key

async function ask(c, method) {
  const secret = () => new TextEncoder().encode(c.env.SECRET)
  key ??= await crypto.subtle.importKey('raw', secret(), { name: 'HMAC', hash: 'SHA-256' }, false, ['verify'])
  const { payload } = await jwtVerify(c.req.header('Authorization').slice('Bearer '.length), key)
  return c.json({ id: payload.sub, allowed: await c.env.ACCOUNTS.getByName(payload.sub)[method](payload.sid) })
}

export default new Hono().get('/authorize', (c) => ask(c, 'isLive')).get('/rotate', (c) => ask(c, 'rotate'))
