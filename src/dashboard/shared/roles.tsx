import type { VNode } from 'preact'
import type { Role } from '../../client/index.ts'
import { api, useMe } from '../api.ts'
import { Button } from '../ui/button.tsx'
import { confirmThen, FormDialog, openDialog } from '../ui/dialog.tsx'
import { Field } from '../ui/fields.tsx'
import type { Values } from '../ui/form.tsx'
import { counted } from '../ui/format.tsx'
import { List } from '../ui/list.tsx'
import { Card, Page } from '../ui/page.tsx'
import { Badge } from '../ui/states.tsx'
import { PermissionMatrix } from './permission-matrix.tsx'

/** An admin names the store. Its own staff do not. */
type Scope = { storeId?: string }

export function RolesPage(): VNode {
  const mayEdit = useMe().is_owner ?? false
  return (
    <Page
      title="Roles"
      text="What each member of the team may do. Changes apply at once."
      actions={mayEdit && <NewRole />}
    >
      <Card>
        <RoleList mayEdit={mayEdit} />
      </Card>
    </Page>
  )
}

export function NewRole({ storeId }: Scope): VNode {
  return (
    <Button kind="primary" icon="plus" onClick={() => openDialog(<RoleEditor storeId={storeId} mayEdit />)}>
      New role
    </Button>
  )
}

export function RoleList({ storeId, mayEdit }: Scope & { mayEdit: boolean }): VNode {
  const open = (role: Role): void => openDialog(<RoleEditor {...{ storeId, role, mayEdit }} />)
  return (
    <List
      load={(page) =>
        storeId ? api.call('GET /store-roles', { ...page, store_id: storeId }) : api.call('GET /team/roles', page)
      }
      empty={{ icon: 'shield', title: 'No roles yet' }}
      columns={{
        Role: (role: Role) => (
          <button type="button" class="row-link" onClick={() => open(role)}>
            {role.name}
          </button>
        ),
        Kind: ({ is_preset }) => (is_preset ? <Badge>Preset</Badge> : <Badge tone="info">Custom</Badge>),
        Permissions: ({ permissions }) => counted(permissions.length, 'permission'),
        Members: ({ member_count }) => member_count,
      }}
      menu={(role) => [
        role.name,
        { label: mayEdit ? 'Edit' : 'View', run: () => open(role) },
        mayEdit && {
          label: 'Duplicate',
          run: () => openDialog(<RoleEditor storeId={storeId} copyOf={role} mayEdit />),
        },
        mayEdit && !role.is_preset && { label: 'Delete', isDangerous: true, run: () => remove(role, storeId) },
      ]}
    />
  )
}

function RoleEditor({
  storeId,
  role,
  copyOf,
  mayEdit,
}: Scope & { role?: Role; copyOf?: Role; mayEdit: boolean }): VNode {
  function save({ text, list }: Values): Promise<Role> {
    const fields = { name: text('name'), permissions: list('permissions') }
    if (role) return api.call(storeId ? 'PUT /store-roles/:id' : 'PUT /team/roles/:id', { id: role.id, ...fields })
    return storeId
      ? api.call('POST /store-roles', { store_id: storeId, ...fields })
      : api.call('POST /team/roles', fields)
  }
  return (
    <FormDialog
      title={role ? `Role: ${role.name}` : 'New role'}
      submit={mayEdit ? 'Save role' : undefined}
      done="Role saved"
      isWide
      onSubmit={save}
    >
      <Field
        label="Name"
        name="name"
        value={role?.name}
        readOnly={role?.is_preset}
        hint={role?.is_preset ? 'A preset keeps its name.' : undefined}
      />
      <PermissionMatrix held={(role ?? copyOf)?.permissions} />
    </FormDialog>
  )
}

function remove({ id, name }: Role, storeId?: string): void {
  const text = 'A role can be deleted only when no member or invitation has it.'
  confirmThen({ title: `Delete the role ${name}?`, text, submit: 'Delete', done: 'Role deleted' }, () =>
    api.call(storeId ? 'DELETE /store-roles/:id' : 'DELETE /team/roles/:id', { id }),
  )
}
