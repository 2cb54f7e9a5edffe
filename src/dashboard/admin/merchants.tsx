import type { VNode } from 'preact'
import type { Merchant } from '../../client/index.ts'
import { api } from '../api.ts'
import { navigate } from '../router.tsx'
import { MerchantFields, merchantFieldsOf } from '../shared/merchant-fields.tsx'
import { Button } from '../ui/button.tsx'
import { FormDialog, openDialog } from '../ui/dialog.tsx'
import { Field, Select } from '../ui/fields.tsx'
import type { Values } from '../ui/form.tsx'
import { When } from '../ui/format.tsx'
import { List } from '../ui/list.tsx'
import { Card, Identity, Page } from '../ui/page.tsx'
import { Status } from '../ui/states.tsx'
import { WithPlatforms } from './pickers.tsx'

export function Merchants(): VNode {
  const creating = (
    <Button kind="primary" icon="plus" onClick={create}>
      New merchant
    </Button>
  )
  return (
    <Page title="Merchants" text="The businesses that own stores." actions={creating}>
      <Card>
        <List
          load={(page) => api.call('GET /merchants', page)}
          search="Search merchants"
          empty={{ icon: 'briefcase', title: 'No merchants yet', text: 'Create one, and then give it a store.' }}
          columns={{
            Merchant: ({ id, name }: Merchant) => <Identity name={name} to={`/merchants/${id}`} isPlace />,
            Owner: ({ owner_email }) => owner_email,
            Status: ({ is_active }) => <Status isActive={is_active} off="Suspended" />,
            Created: ({ created_at }) => <When at={created_at} />,
          }}
        />
      </Card>
    </Page>
  )
}

function create(): void {
  async function save(values: Values): Promise<void> {
    const owner = { owner_email: values.text('owner_email'), platform_id: values.optional('platform_id') ?? undefined }
    const { id } = await api.call('POST /merchants', { ...merchantFieldsOf(values), ...owner })
    navigate(`/merchants/${id}`)
  }
  openDialog(
    <FormDialog title="New merchant" submit="Create merchant" done="Merchant created" onSubmit={save}>
      <MerchantFields />
      <Field
        label="Owner's email"
        name="owner_email"
        type="email"
        hint="A new owner is sent a link to choose a password."
      />
      <WithPlatforms>
        {(platforms) =>
          platforms.length > 1 && (
            <Select
              label="Platform"
              name="platform_id"
              value={api.user?.platform_id}
              required
              options={[['', 'Choose a platform'], ...platforms.map(({ id, name }): [string, string] => [id, name])]}
            />
          )
        }
      </WithPlatforms>
    </FormDialog>,
  )
}
