import type { VNode } from 'preact'
import type { Merchant } from '../../client/index.ts'
import { Field } from '../ui/fields.tsx'
import type { Values } from '../ui/form.tsx'

export function MerchantFields({ merchant }: { merchant?: Merchant }): VNode {
  return (
    <>
      <Field label="Business name" name="name" value={merchant?.name} />
      <Field
        label="Contact email"
        name="contact_email"
        type="email"
        value={merchant?.contact_email}
        hint="Optional."
        optional
      />
    </>
  )
}

export function merchantFieldsOf({ text, optional }: Values): Pick<Merchant, 'name' | 'contact_email'> {
  return { name: text('name'), contact_email: optional('contact_email') }
}
