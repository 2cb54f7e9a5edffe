import type { VNode } from 'preact'
import type { ApiKey } from '../../client/index.ts'
import { api } from '../api.ts'
import { PermissionMatrix } from '../shared/permission-matrix.tsx'
import { Button } from '../ui/button.tsx'
import { SecretDialog } from '../ui/copy.tsx'
import { confirmThen, FormDialog, openDialog } from '../ui/dialog.tsx'
import { Field, type Option, Row, Select } from '../ui/fields.tsx'
import type { Values } from '../ui/form.tsx'
import { counted, When } from '../ui/format.tsx'
import { List } from '../ui/list.tsx'
import { Card, Page } from '../ui/page.tsx'
import { Badge } from '../ui/states.tsx'

const DAY_MS = 86_400_000
const lifetimes: Option[] = [
  ['', 'Never'],
  ['30', 'In 30 days'],
  ['90', 'In 90 days'],
  ['365', 'In a year'],
]

export function ApiKeys(): VNode {
  const creating = (
    <Button kind="primary" icon="plus" onClick={create}>
      New key
    </Button>
  )
  return (
    <Page title="API keys" text="Let your own servers and scripts act in this store." actions={creating}>
      <Card>
        <List
          load={(page) => api.call('GET /api-keys', page)}
          empty={{
            icon: 'key',
            title: 'No API keys',
            text: 'A key has only the permissions that you give it, and can be revoked at any time.',
          }}
          columns={{
            Name: ({ name }: ApiKey) => <strong>{name}</strong>,
            Key: ({ hint }) => <code>…{hint}</code>,
            Permissions: ({ permissions }) => counted(permissions.length, 'permission'),
            'Last used': ({ last_used_at }) => <When at={last_used_at} />,
            Expires: ({ expires_at }) =>
              expires_at && Date.parse(expires_at) < Date.now() ? (
                <Badge tone="warn">Expired</Badge>
              ) : (
                <When at={expires_at} />
              ),
          }}
          menu={(key) => [
            key.name,
            { label: 'View permissions', run: () => view(key) },
            { label: 'Revoke', isDangerous: true, run: () => revoke(key) },
          ]}
        />
      </Card>
    </Page>
  )
}

function create(): void {
  async function save({ text, list }: Values): Promise<void> {
    const days = Number(text('expires_at'))
    const expires_at = days ? new Date(Date.now() + days * DAY_MS).toISOString() : null
    const { key } = await api.call('POST /api-keys', {
      name: text('name'),
      permissions: list('permissions'),
      expires_at,
    })
    openDialog(<SecretDialog title="Your new API key" text="Send it in the X-API-Key header." secret={key} />)
  }
  openDialog(
    <FormDialog title="New API key" submit="Create key" isWide onSubmit={save}>
      <Row>
        <Field label="Name" name="name" placeholder="Warehouse sync" />
        <Select label="Expires" name="expires_at" options={lifetimes} />
      </Row>
      <PermissionMatrix />
    </FormDialog>,
  )
}

function view({ name, permissions }: ApiKey): void {
  openDialog(
    <FormDialog
      title={name}
      text="To change a key's permissions, replace it with a new one."
      isWide
      onSubmit={async () => {}}
    >
      <PermissionMatrix held={permissions} />
    </FormDialog>,
  )
}

function revoke({ id, name }: ApiKey): void {
  const text = 'Whatever uses it is refused from the next request on.'
  confirmThen({ title: `Revoke ${name}?`, text, submit: 'Revoke', done: 'Key revoked' }, () =>
    api.call('DELETE /api-keys/:id', { id }),
  )
}
