import type { Exchange } from '../http/env.ts'
import { storeAt } from '../tenancy/site.ts'
import { imageFile, slotNamed } from '../themes/images.ts'
import { themeOf } from '../themes/presets.ts'
import { customCssPath } from './addresses.ts'

/** A file's address names its version, so it may be kept for good, but only if that version is the one served. */
function cacheRule(c: Exchange, currentPath: string | null): string {
  const isCurrent = currentPath === `${c.req.path}?v=${c.req.query('v')}`
  return isCurrent ? 'public, max-age=31536000, immutable' : 'no-store'
}

/** A file of its own, so that there is no `<style>` element to break out of. */
export function customStylesheet(c: Exchange): Response {
  const css = themeOf(storeAt(c.get('site'))).custom_css
  return c.body(css, 200, {
    'Content-Type': 'text/css; charset=utf-8',
    'Cache-Control': cacheRule(c, customCssPath(css)),
  })
}

export async function themeImage(c: Exchange): Promise<Response> {
  const store = storeAt(c.get('site'))
  const slot = slotNamed(c.req.param('slot') ?? '')
  const file = await imageFile(c.get('ctx'), store.id, slot)
  file.headers.set('Cache-Control', cacheRule(c, themeOf(store).images[slot]))
  return file
}
