import * as z from 'zod'
import { customer } from '../../access/rules.ts'
import { id } from '../../fields.ts'
import { clearSessionCookies } from '../../http/cookies.ts'
import { type DeviceView, listDevices } from '../../sessions/devices.ts'
import { endAllSessions, endSession } from '../../sessions/sessions.ts'
import { goTo, pageUrl } from '../addresses.ts'
import { page } from '../page.ts'
import type { Markup } from '../ui/document.tsx'
import { accountPage } from '../ui/frames.tsx'
import { Row } from '../ui/parts.tsx'
import type { Visit } from '../visit.ts'

const SHOWN = 20
const EVERY_DEVICE = 'all'

function SignOut({ visit, session, label }: { visit: Visit; session: string; label: string }): Markup {
  return (
    <form class="actions" method="post" action={pageUrl(visit.c, '/devices')}>
      <button type="submit" class="button quiet small" name="session" value={session}>
        {label}
      </button>
    </form>
  )
}

function Device({ visit, device }: { visit: Visit; device: DeviceView }): Markup {
  const { t, door } = visit
  // Without a script the visitor's time zone is unknown, so the zone is named.
  const when = new Date(device.last_used_at).toLocaleString(door.language, {
    dateStyle: 'medium',
    timeStyle: 'short',
    timeZone: 'UTC',
  })
  const name = [device.browser?.slice(0, 30), device.os].filter(Boolean).join(' · ')
  const facts = [`${t.devices.lastUsed} ${when} UTC`, device.ip, device.country].filter(Boolean)
  return (
    <Row
      title={name || t.devices.unknown}
      badge={device.current && <span class="badge on">{t.devices.current}</span>}
      text={facts.join(' · ')}
    >
      {!device.current && <SignOut visit={visit} session={device.id} label={t.account.signOut} />}
    </Row>
  )
}

export const devicesPage = page({
  path: '/devices',
  access: customer,
  async show(visit) {
    const { ctx, t, principal } = visit
    const devices = (await listDevices(ctx, principal)).sort((a, b) => Number(b.current) - Number(a.current))
    return accountPage(
      visit,
      'devices',
      t.devices,
      <>
        <ul>
          {devices.slice(0, SHOWN).map((device) => (
            <Device visit={visit} device={device} />
          ))}
        </ul>
        {devices.length > SHOWN && <p class="hint">{t.devices.more(devices.length - SHOWN)}</p>}
        <SignOut visit={visit} session={EVERY_DEVICE} label={t.devices.signOutAll} />
      </>,
    )
  },
  form: {
    fields: z.object({ session: id }),
    async submit({ c, ctx, principal }, { session }) {
      if (session === EVERY_DEVICE) await endAllSessions(ctx, principal)
      else await endSession(ctx, principal.id, session, 'session.end')
      if (session !== EVERY_DEVICE && session !== principal.sessionId)
        return goTo(c, '/devices', { notice: 'device_out' })
      clearSessionCookies(c, 'storefront')
      return goTo(c, '/login', { notice: 'signed_out' })
    },
  },
})
