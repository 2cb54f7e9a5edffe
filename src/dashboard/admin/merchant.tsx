import type { VNode } from 'preact'
import type { Merchant } from '../../client/index.ts'
import { api } from '../api.ts'
import { MerchantFields, merchantFieldsOf } from '../shared/merchant-fields.tsx'
import { Button } from '../ui/button.tsx'
import { FormDialog, openDialog } from '../ui/dialog.tsx'
import { Field } from '../ui/fields.tsx'
import { Form } from '../ui/form.tsx'
import { Await, useLoad } from '../ui/load.tsx'
import { Page, Section, Setting } from '../ui/page.tsx'
import { NewStore, StoreList } from './stores.tsx'
import { Suspension } from './suspension.tsx'

export function MerchantPage({ id }: { id: string }): VNode {
  const loaded = useLoad(() => api.call('GET /merchants/:id', { id }))
  return (
    <Page
      title={loaded.data?.name ?? 'Merchant'}
      back={['/merchants', 'Merchants']}
      actions={loaded.data && <NewStore merchant={loaded.data} />}
    >
      <Await loaded={loaded}>
        {(merchant) => (
          <>
            <Section title="Stores" text="The owner has every permission in each.">
              <StoreList merchantId={id} />
            </Section>
            <Section title="Details" text="The owner can change these too.">
              <Form
                submit="Save details"
                done="Merchant saved"
                onSubmit={(values) => api.call('PUT /merchants/:id', { id, ...merchantFieldsOf(values) })}
              >
                <MerchantFields merchant={merchant} />
              </Form>
            </Section>
            <Section title="Ownership and status" text="These take effect at once.">
              <Setting title="Owner" text={merchant.owner_email}>
                <Button onClick={() => transfer(merchant)}>Transfer ownership</Button>
              </Setting>
              <Suspension
                of={merchant}
                effect="Its stores are closed to staff and customers."
                setActive={(is_active) => api.call('PUT /merchants/:id', { id, is_active })}
              />
            </Section>
          </>
        )}
      </Await>
    </Page>
  )
}

function transfer({ id, name, owner_email }: Merchant): void {
  openDialog(
    <FormDialog
      title={`Transfer ${name}?`}
      text={`${owner_email} loses the merchant and all of its stores at once.`}
      submit="Transfer"
      done="Ownership transferred"
      isDangerous
      onSubmit={({ text }) =>
        api.call('POST /merchants/:id/transfer-ownership', { id, owner_email: text('owner_email') })
      }
    >
      <Field
        label="New owner's email"
        name="owner_email"
        type="email"
        hint="Someone new is sent a link to choose a password."
      />
    </FormDialog>,
  )
}
