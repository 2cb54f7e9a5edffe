import * as z from 'zod'
import type { CustomerPrincipal } from '../../access/principal.ts'
import { customer } from '../../access/rules.ts'
import { displayName } from '../../fields.ts'
import { attestationSchema, type CeremonyOptions } from '../../methods/passkey-messages.ts'
import { addPasskey, passkeyCreationOptions } from '../../methods/passkeys.ts'
import { goTo, pageUrl } from '../addresses.ts'
import { asJson } from '../form-fields.ts'
import { page } from '../page.ts'
import { Field } from '../ui/forms.tsx'
import { accountPage } from '../ui/frames.tsx'
import { PasskeyForm } from '../ui/passkey-form.tsx'
import type { Visit } from '../visit.ts'
import { ConfirmedForm, confirmation, confirming } from './confirming.tsx'

type Reply = Response | Promise<Response>

function namingStep(visit: Visit<CustomerPrincipal>): Reply {
  const { add, about, name, nameHint, unnamed } = visit.t.passkeys
  return accountPage(
    visit,
    'security',
    { title: add, lead: about },
    <ConfirmedForm visit={visit} submit={visit.t.continue} action="/passkeys/new" cancelTo="/security">
      <Field
        visit={visit}
        name="name"
        label={name}
        hint={nameHint}
        initial={unnamed}
        input={{ autocomplete: 'off', required: true }}
      />
    </ConfirmedForm>,
  )
}

function deviceStep(visit: Visit<CustomerPrincipal>, name: string, creation: CeremonyOptions): Reply {
  const { c, t } = visit
  return accountPage(
    visit,
    'security',
    { title: t.passkeys.add, lead: t.passkeys.prompt, usesPasskeys: true },
    <>
      <PasskeyForm visit={visit} action="/passkeys/add" creation={creation}>
        <input type="hidden" name="name" value={name} />
        <div class="actions">
          <button type="submit" class="button">
            {t.passkeys.create}
          </button>
          <a class="button quiet" href={pageUrl(c, '/security')}>
            {t.cancel}
          </a>
        </div>
      </PasskeyForm>
      <p id="no-passkeys" class="well">
        {t.passkeys.unsupported}
      </p>
    </>,
  )
}

export const newPasskeyPages = [
  page({
    path: '/passkeys/new',
    access: customer,
    needs: 'passkey',
    show: namingStep,
    form: {
      fields: confirming.extend({ name: displayName }),
      async submit(visit, input) {
        const { ctx, door, principal } = visit
        return deviceStep(
          visit,
          input.name,
          await passkeyCreationOptions(ctx, door, principal, confirmation(visit, input)),
        )
      },
    },
  }),
  page({
    path: '/passkeys/add',
    access: customer,
    needs: 'passkey',
    show: namingStep,
    form: {
      fields: z.object({ name: displayName, credential: asJson(attestationSchema) }),
      async submit({ c, ctx, door, principal }, input) {
        await addPasskey(ctx, door, principal, input)
        return goTo(c, '/passkeys', { notice: 'passkey_added' })
      },
    },
  }),
]
