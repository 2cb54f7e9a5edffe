import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Webhook } from '../../client/index.ts'
import { api } from '../api.ts'
import { Link, navigate } from '../router.tsx'
import { Button } from '../ui/button.tsx'
import { SecretDialog } from '../ui/copy.tsx'
import { confirmThen, FormDialog, openDialog } from '../ui/dialog.tsx'
import { Check, Choices, Field, Select } from '../ui/fields.tsx'
import type { Values } from '../ui/form.tsx'
import { counted, When } from '../ui/format.tsx'
import { List } from '../ui/list.tsx'
import { Await, useLoad } from '../ui/load.tsx'
import { Card, Page } from '../ui/page.tsx'
import { Status } from '../ui/states.tsx'
import { act } from '../ui/toast.tsx'

export function Webhooks(): VNode {
  const adding = (
    <Button kind="primary" icon="plus" onClick={() => openDialog(<WebhookEditor />)}>
      Add webhook
    </Button>
  )
  return (
    <Page title="Webhooks" text="Tell your own systems when something happens in this store." actions={adding}>
      <Card>
        <List
          load={(page) => api.call('GET /webhooks', page)}
          empty={{
            icon: 'send',
            title: 'No webhooks',
            text: 'Each event is signed, and sent again if your server does not answer.',
          }}
          columns={{
            Endpoint: ({ id, url }: Webhook) => (
              <Link class="row-link" to={`/webhooks/${id}`}>
                {url}
              </Link>
            ),
            Events: ({ events }) =>
              events.includes('*') ? 'All events' : events.length === 1 ? events[0] : counted(events.length, 'event'),
            Status: ({ is_active }) => <Status isActive={is_active} off="Switched off" />,
            Added: ({ created_at }) => <When at={created_at} />,
          }}
          menu={(webhook) => [
            webhook.url,
            { label: 'Deliveries', run: () => navigate(`/webhooks/${webhook.id}`) },
            { label: 'Edit', run: () => openDialog(<WebhookEditor webhook={webhook} />) },
            { label: webhook.is_active ? 'Switch off' : 'Switch on', run: () => toggle(webhook) },
            { label: 'Delete', isDangerous: true, run: () => remove(webhook) },
          ]}
        />
      </Card>
    </Page>
  )
}

function WebhookEditor({ webhook }: { webhook?: Webhook }): VNode {
  const held = webhook?.events ?? ['*']
  const [reach, setReach] = useState(held.includes('*') ? 'all' : 'some')
  const known = useLoad(() => api.call('GET /webhooks/events'))

  async function save({ text, list }: Values): Promise<void> {
    const chosen = [
      ...list('events'),
      ...text('other_events')
        .split(/[\s,]+/)
        .filter(Boolean),
    ]
    const fields = { url: text('url'), events: reach === 'all' ? ['*'] : [...new Set(chosen)] }
    if (webhook) return void (await api.call('PUT /webhooks/:id', { id: webhook.id, ...fields }))
    const { secret } = await api.call('POST /webhooks', fields)
    openDialog(
      <SecretDialog
        title="Signing secret"
        text="Check each delivery with it, using any Standard Webhooks library."
        secret={secret}
      />,
    )
  }

  return (
    <FormDialog
      title={webhook ? 'Edit webhook' : 'Add a webhook'}
      submit="Save webhook"
      done={webhook && 'Webhook saved'}
      isWide
      onSubmit={save}
    >
      <Field label="Endpoint URL" name="url" type="url" value={webhook?.url} placeholder="https://example.com/hooks" />
      <Select
        label="Send"
        name="reach"
        value={reach}
        onChange={setReach}
        options={[
          ['all', 'All events'],
          ['some', 'Only the events I choose'],
        ]}
      />
      {reach === 'some' && (
        <Await loaded={known}>
          {({ items }) => (
            <>
              <Choices label="Events" name="events">
                {items.map((name) => (
                  <Check key={name} label={name} name="events" value={name} checked={held.includes(name)} />
                ))}
              </Choices>
              <Field
                label="Other events"
                name="other_events"
                hint="The platform's own, or patterns: order.paid, member.*"
                value={held.filter((name) => name !== '*' && !items.includes(name)).join(', ')}
                optional
              />
            </>
          )}
        </Await>
      )}
    </FormDialog>
  )
}

function toggle({ id, is_active }: Webhook): Promise<void> {
  return act(
    api.call('PUT /webhooks/:id', { id, is_active: !is_active }),
    `Webhook switched ${is_active ? 'off' : 'on'}`,
  )
}

function remove({ id, url }: Webhook): void {
  const text = `Nothing more is sent to ${url}, and its delivery log is deleted.`
  confirmThen({ title: 'Delete this webhook?', text, submit: 'Delete', done: 'Webhook deleted' }, () =>
    api.call('DELETE /webhooks/:id', { id }),
  )
}
