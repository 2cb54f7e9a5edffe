import type { Child } from 'hono/jsx'
import type { CeremonyOptions } from '../../methods/passkey-messages.ts'
import { AUTH_API, nextOf, pageUrl } from '../addresses.ts'
import type { Visit } from '../visit.ts'
import type { Markup } from './document.tsx'

interface PasskeyFormProps {
  visit: Visit
  action: string
  /** With these it makes a passkey. Without, it signs in with one. */
  creation?: CeremonyOptions
  children: Child
}

/** Hidden until `src/client/page-script.ts` finds that the browser can do it. That script fills in `credential`. */
export function PasskeyForm({ visit: { c, t, door }, action, creation, children }: PasskeyFormProps): Markup {
  return (
    <form
      id="passkey"
      method="post"
      action={pageUrl(c, action, { next: nextOf(c) })}
      data-creation={creation && JSON.stringify(creation)}
      data-options-url={`${door.site.prefix}${AUTH_API}/login/passkey/options`}
      data-stopped={t.passkeys.stopped}
      data-duplicate={creation && t.passkeys.duplicate}
      hidden
    >
      {children}
    </form>
  )
}
