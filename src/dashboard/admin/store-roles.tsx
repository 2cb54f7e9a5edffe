import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { api } from '../api.ts'
import { NewRole, RoleList } from '../shared/roles.tsx'
import { Card, Page } from '../ui/page.tsx'
import { Empty } from '../ui/states.tsx'
import { Picker } from './pickers.tsx'

export function StoreRoles(): VNode {
  const [storeId, setStoreId] = useState('')
  return (
    <Page
      title="Store roles"
      text="Edit a store's roles on its owner's behalf."
      actions={storeId && <NewRole storeId={storeId} />}
    >
      <Card>
        <div class="toolbar">
          <Picker
            label="Store"
            name="store_id"
            load={(query) => api.call('GET /stores', query)}
            describe={({ name, code }) => `${name} (${code})`}
            onChange={setStoreId}
          />
        </div>
        {storeId ? (
          <RoleList key={storeId} storeId={storeId} mayEdit />
        ) : (
          <Empty icon="shield" title="Choose a store" text="Each store has roles of its own." />
        )}
      </Card>
    </Page>
  )
}
