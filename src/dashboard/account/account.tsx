import type { VNode } from 'preact'
import type { Device } from '../../client/index.ts'
import { api, useMe } from '../api.ts'
import { Button } from '../ui/button.tsx'
import { confirmThen } from '../ui/dialog.tsx'
import { Form } from '../ui/form.tsx'
import { sentence, When } from '../ui/format.tsx'
import { Await, useLoad } from '../ui/load.tsx'
import { Page, Section, Setting } from '../ui/page.tsx'
import { Badge } from '../ui/states.tsx'
import { act } from '../ui/toast.tsx'
import { Passkeys } from './passkeys.tsx'
import { ProfileFields, profileOf } from './profile-fields.tsx'
import { Security } from './security.tsx'

export function Account(): VNode {
  const me = useMe()
  const devices = useLoad(() => api.call('GET /auth/sessions'))
  return (
    <Page title="Your account" text="These apply wherever you sign in as staff.">
      <Section title="Profile" text="How you appear to your team.">
        <Form
          submit="Save profile"
          done="Profile saved"
          onSubmit={(values) => api.call('PATCH /auth/me', profileOf(values))}
        >
          <ProfileFields person={me} hint="For the mail that we send you." />
        </Form>
      </Section>
      <Security />
      <Passkeys />
      <Section title="Devices" text="Where you are signed in. End any session that you do not recognise.">
        <Await loaded={devices}>
          {({ items }) => items.map((device) => <DeviceLine key={device.id} device={device} />)}
        </Await>
        <div class="form-actions">
          <Button onClick={signOutEverywhere}>Sign out everywhere</Button>
        </div>
      </Section>
    </Page>
  )
}

function DeviceLine({ device }: { device: Device }): VNode {
  const { id, current, browser, os, area, ip, country, last_used_at } = device
  const name = [browser, os].filter(Boolean).join(' on ') || 'Unknown device'
  const facts = [`${sentence(area)} area`, ip, country].filter(Boolean).join(' · ')
  return (
    <Setting
      title={
        <>
          {name} {current && <Badge tone="info">This device</Badge>}
        </>
      }
      text={
        <>
          {facts} · Last used <When at={last_used_at} exact />
        </>
      }
    >
      {!current && (
        <Button
          label={`End session: ${name}`}
          onClick={() => act(api.call('DELETE /auth/sessions/:id', { id }), 'Session ended')}
        >
          End session
        </Button>
      )}
    </Setting>
  )
}

function signOutEverywhere(): void {
  confirmThen(
    { title: 'Sign out everywhere?', text: 'Every device is signed out, this one too.', submit: 'Sign out' },
    () => api.signOut({ everywhere: true }),
  )
}
