import * as z from 'zod'
import type { CustomerPrincipal } from '../../access/principal.ts'
import { customer } from '../../access/rules.ts'
import { isOffered } from '../../accounts/accounts.ts'
import { displayName } from '../../fields.ts'
import { listPasskeys, removePasskey, renamePasskey } from '../../methods/passkeys.ts'
import { relyingPartyOf } from '../../methods/relying-party.ts'
import type { Passkey } from '../../storage/schema/methods.ts'
import { goTo, pageUrl } from '../addresses.ts'
import { type Page, page } from '../page.ts'
import { Field, Form } from '../ui/forms.tsx'
import { accountPage } from '../ui/frames.tsx'
import { dayIn, Row, RowLink, shortened } from '../ui/parts.tsx'
import type { Visit } from '../visit.ts'
import { ConfirmedForm, confirmation, confirming } from './confirming.tsx'

function factsOf({ t, door }: Visit, { createdAt, lastUsedAt, rpId }: Passkey): string {
  return [
    `${t.passkeys.added} ${dayIn(door.language, createdAt)}`,
    lastUsedAt && `${t.devices.lastUsed} ${dayIn(door.language, lastUsedAt)}`,
    rpId !== relyingPartyOf(door) && t.passkeys.onlyAt(rpId),
  ]
    .filter(Boolean)
    .join(' · ')
}

const list = page({
  path: '/passkeys',
  access: customer,
  async show(visit) {
    const { c, ctx, t, door, principal } = visit
    const passkeys = await listPasskeys(ctx, principal.id)
    return accountPage(
      visit,
      'security',
      { title: t.passkeys.title, lead: t.passkeys.about },
      <>
        {passkeys.length === 0 ? (
          <p class="well">{t.passkeys.none}</p>
        ) : (
          <ul>
            {passkeys.map((passkey) => (
              <Row title={shortened(passkey.name)} text={factsOf(visit, passkey)}>
                <RowLink href={pageUrl(c, '/passkeys/edit', { id: passkey.id })} label={t.passkeys.edit} />
              </Row>
            ))}
          </ul>
        )}
        {isOffered(door, 'passkey') && (
          <div class="actions">
            <a class="button" href={pageUrl(c, '/passkeys/new')}>
              {t.passkeys.add}
            </a>
          </div>
        )}
      </>,
    )
  },
})

/** Shows a page about the passkey that `?id=` names, if it is the customer's. */
function about(
  show: (visit: Visit<CustomerPrincipal>, passkey: Passkey) => Response | Promise<Response>,
): Page<CustomerPrincipal>['show'] {
  return async (visit) => {
    const { c, ctx, principal } = visit
    const passkey = (await listPasskeys(ctx, principal.id)).find(({ id }) => id === c.req.query('id'))
    return passkey ? show(visit, passkey) : goTo(c, '/passkeys')
  }
}

const editing = page({
  path: '/passkeys/edit',
  access: customer,
  show: about((visit, passkey) => {
    const { c, t } = visit
    return accountPage(
      visit,
      'security',
      { title: passkey.name, lead: factsOf(visit, passkey) },
      <>
        <Form visit={visit} submit={t.profile.save} cancelTo="/passkeys">
          <Field
            visit={visit}
            name="name"
            label={t.passkeys.name}
            initial={passkey.name}
            input={{ autocomplete: 'off', required: true }}
          />
        </Form>
        <ul>
          <Row title={t.passkeys.remove} text={t.passkeys.removeLead}>
            <RowLink href={pageUrl(c, '/passkeys/remove', { id: passkey.id })} label={t.privacy.delete} isRisky />
          </Row>
        </ul>
      </>,
    )
  }),
  form: {
    fields: z.object({ name: displayName }),
    async submit({ c, ctx, principal }, { name }) {
      await renamePasskey(ctx, principal, c.req.query('id') ?? '', name)
      return goTo(c, '/passkeys', { notice: 'saved' })
    },
  },
})

const removing = page({
  path: '/passkeys/remove',
  access: customer,
  show: about((visit, { name }) =>
    accountPage(
      visit,
      'security',
      { title: name, lead: visit.t.passkeys.removeLead },
      <ConfirmedForm visit={visit} submit={visit.t.passkeys.remove} cancelTo="/passkeys" isRisky />,
    ),
  ),
  form: {
    fields: confirming,
    async submit(visit, input) {
      const { c, ctx, door, principal } = visit
      await removePasskey(ctx, door, principal, c.req.query('id') ?? '', confirmation(visit, input))
      return goTo(c, '/passkeys', { notice: 'passkey_removed' })
    },
  },
})

export const passkeyPages = [list, editing, removing]
