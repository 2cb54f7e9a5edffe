import type { VNode } from 'preact'
import type { DnsRecord, Domain } from '../../client/index.ts'
import { callsFor } from '../api.ts'
import { Button } from '../ui/button.tsx'
import { Copyable } from '../ui/copy.tsx'
import { confirmThen, FormDialog, openDialog } from '../ui/dialog.tsx'
import { Field } from '../ui/fields.tsx'
import { counted, sentence, When } from '../ui/format.tsx'
import { List } from '../ui/list.tsx'
import { Await, useLoad } from '../ui/load.tsx'
import { Card, Page } from '../ui/page.tsx'
import { Badge, Notice, Status } from '../ui/states.tsx'
import { act } from '../ui/toast.tsx'

type Scope = { storeId?: string }

export function DomainsPage(): VNode {
  return (
    <Page title="Domains" text="Let customers sign in at an address of your own." actions={<AddDomain />}>
      <DomainList />
    </Page>
  )
}

export function AddDomain({ storeId }: Scope): VNode {
  const dialog = (): VNode => (
    <FormDialog
      title="Add a domain"
      text="Next you will get two DNS records to create."
      submit="Continue"
      onSubmit={async ({ text }) => {
        const domain = await callsFor(storeId)('POST /domains', { domain: text('domain') })
        openDialog(<Instructions storeId={storeId} domain={domain} />)
      }}
    >
      <Field label="Domain" name="domain" placeholder="shop.example.com" />
      <Notice>
        Passkeys do not move with a store. Those that customers made at its other addresses will not work at this one.
      </Notice>
    </FormDialog>
  )
  return (
    <Button kind="primary" icon="plus" onClick={() => openDialog(dialog())}>
      Add domain
    </Button>
  )
}

export function DomainList({ storeId }: Scope): VNode {
  const call = callsFor(storeId)
  const instruct = (domain: Domain): void => openDialog(<Instructions storeId={storeId} domain={domain} />)
  const update = ({ id }: Domain, patch: { is_primary?: boolean; is_active?: boolean }): Promise<void> =>
    act(call('PUT /domains/:id', { id, ...patch }), 'Domain updated')
  const makePrimary = ({ id, domain }: Domain): void =>
    openDialog(
      <FormDialog
        title={`Make ${domain} primary?`}
        text="Passkeys that customers made at the store's other addresses do not work at this one. They sign in another way here, and can add a new passkey."
        submit="Make primary"
        done="Domain updated"
        onSubmit={() => call('PUT /domains/:id', { id, is_primary: true })}
      />,
    )
  const switchOff = ({ id, domain, passkey_count }: Domain): void =>
    confirmThen(
      { title: `Switch off ${domain}?`, text: lossOf(passkey_count), submit: 'Switch off', done: 'Domain updated' },
      () => call('PUT /domains/:id', { id, is_active: false }),
    )
  const remove = ({ id, domain, passkey_count }: Domain): void =>
    confirmThen(
      {
        title: `Remove ${domain}?`,
        text: lossOf(passkey_count),
        submit: 'Remove',
        done: 'Domain removed',
      },
      () => call('DELETE /domains/:id', { id }),
    )
  return (
    <Card>
      <List
        load={() => call('GET /domains')}
        empty={{
          icon: 'globe',
          title: 'No custom domains',
          text: 'The store works on its subdomain until you add one.',
        }}
        columns={{
          Domain: (row: Domain) => (
            <>
              <button type="button" class="row-link" onClick={() => instruct(row)}>
                {row.domain}
              </button>{' '}
              {row.is_primary && <Badge tone="info">Primary</Badge>}
            </>
          ),
          Status: (row) =>
            row.is_verified ? (
              <Status isActive={row.is_active} off="Switched off" />
            ) : (
              <Badge tone="warn">Waiting for DNS</Badge>
            ),
          Certificate: ({ ssl_status }) => <Certificate status={ssl_status} />,
          Passkeys: ({ passkey_count }) => passkey_count.toLocaleString(),
          Added: ({ created_at }) => <When at={created_at} />,
        }}
        menu={(row) => [
          row.domain,
          { label: 'DNS records', run: () => instruct(row) },
          row.is_verified &&
            row.is_active && {
              label: row.is_primary ? 'Stop being primary' : 'Make primary',
              run: () => (row.is_primary ? update(row, { is_primary: false }) : makePrimary(row)),
            },
          row.is_verified && {
            label: row.is_active ? 'Switch off' : 'Switch on',
            run: () => (row.is_active ? switchOff(row) : update(row, { is_active: true })),
          },
          { label: 'Remove', isDangerous: true, run: () => remove(row) },
        ]}
      />
    </Card>
  )
}

function lossOf(passkeys: number): string {
  const stranded = ` ${counted(passkeys, 'passkey')} made there will stop working, as a passkey cannot move to another domain.`
  return `Customers can no longer sign in there.${passkeys > 0 ? stranded : ''}`
}

function Certificate({ status }: { status: string | null }): VNode {
  if (!status) return <span class="muted">Not managed here</span>
  return <Badge tone={status === 'active' ? 'good' : status === 'error' ? 'bad' : 'warn'}>{sentence(status)}</Badge>
}

function Instructions({ storeId, domain: { id, domain, is_verified } }: Scope & { domain: Domain }): VNode {
  const call = callsFor(storeId)
  const records = useLoad(() => call('GET /domains/:id/verification-instructions', { id }))
  return (
    <FormDialog
      title={`DNS records for ${domain}`}
      text={
        is_verified
          ? 'This domain is verified. Keep these records in place.'
          : 'Create these where you manage its DNS. We keep looking for them, so you can close this.'
      }
      submit={is_verified ? 'Check again' : 'Verify now'}
      done={`${domain} is verified`}
      isWide
      onSubmit={() => call('POST /domains/:id/verify', { id })}
    >
      <Await loaded={records}>
        {({ txt_record, cname_record }) => (
          <>
            <DnsLine purpose="Proves that the domain is yours" record={txt_record} />
            <DnsLine purpose="Sends its visitors to the store" record={cname_record} />
          </>
        )}
      </Await>
    </FormDialog>
  )
}

function DnsLine({ purpose, record: { type, name, value } }: { purpose: string; record: DnsRecord }): VNode {
  return (
    <div class="record">
      <h3>
        <Badge tone="info">{type}</Badge> {purpose}
      </h3>
      <dl class="facts">
        <dt>Name</dt>
        <dd>
          <Copyable label={`the ${type} name`} text={name} />
        </dd>
        <dt>Value</dt>
        <dd>
          <Copyable label={`the ${type} value`} text={value} />
        </dd>
      </dl>
    </div>
  )
}
