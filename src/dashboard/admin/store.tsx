import type { VNode } from 'preact'
import type { Store } from '../../client/index.ts'
import { api } from '../api.ts'
import { Link } from '../router.tsx'
import { AddDomain, DomainList } from '../shared/domains.tsx'
import { ThemeEditor } from '../theme/editor.tsx'
import { Field } from '../ui/fields.tsx'
import { Form, type Values } from '../ui/form.tsx'
import { Await, useLoad } from '../ui/load.tsx'
import { Page, Section } from '../ui/page.tsx'
import { PlatformChoices } from './pickers.tsx'
import { Suspension } from './suspension.tsx'

const tabs = {
  '': { label: 'Details', draw: (store: Store) => <Details store={store} /> },
  '/domains': { label: 'Domains', draw: ({ id }: Store) => <DomainList storeId={id} /> },
  '/theme': { label: 'Theme', draw: ({ id, name }: Store) => <ThemeEditor storeId={id} name={name} /> },
}

export function StorePage({ id, tab }: { id: string; tab: keyof typeof tabs }): VNode {
  const loaded = useLoad(() => api.call('GET /stores/:id', { id }))
  const store = loaded.data
  const owner = store && (
    <>
      {store.code} · owned by <Link to={`/merchants/${store.merchant_id}`}>{store.merchant_name}</Link>
    </>
  )
  return (
    <Page
      title={store?.name ?? 'Store'}
      text={owner}
      back={['/stores', 'Stores']}
      actions={tab === '/domains' && <AddDomain storeId={id} />}
    >
      <nav class="tabs" aria-label="This store">
        {Object.entries(tabs).map(([path, { label }]) => (
          <Link key={path} to={`/stores/${id}${path}`} isCurrent={path === tab}>
            {label}
          </Link>
        ))}
      </nav>
      <Await loaded={loaded}>{tabs[tab].draw}</Await>
    </Page>
  )
}

function Details({ store }: { store: Store }): VNode {
  const { id, platform_ids } = store
  function save({ text, list }: Values): Promise<Store> {
    const chosen = list('platform_ids')
    const isMoved = chosen.length !== platform_ids.length || chosen.some((each) => !platform_ids.includes(each))
    return api.call('PUT /stores/:id', { id, name: text('name'), ...(isMoved && { platform_ids: chosen }) })
  }
  return (
    <>
      <Section title="Details" text="The store has a subdomain on each of its platforms.">
        <Form submit="Save details" done="Store saved" onSubmit={save}>
          <Field label="Name" name="name" value={store.name} />
          <PlatformChoices held={platform_ids} />
        </Form>
      </Section>
      <Section title="Status" text="Suspending deletes nothing.">
        <Suspension
          of={store}
          effect="The store is closed to its staff and customers."
          setActive={(is_active) => api.call('PUT /stores/:id', { id, is_active })}
        />
      </Section>
    </>
  )
}
