import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { AdminRole, User } from '../../client/index.ts'
import { NameFields, namesOf } from '../account/profile-fields.tsx'
import { api, useMe } from '../api.ts'
import { personCell, twoStepCell } from '../shared/person.tsx'
import { Button } from '../ui/button.tsx'
import { confirmThen, FormDialog, openDialog } from '../ui/dialog.tsx'
import { Field, type Option, Select } from '../ui/fields.tsx'
import type { Values } from '../ui/form.tsx'
import { sentence, When } from '../ui/format.tsx'
import { List } from '../ui/list.tsx'
import { Card, Page } from '../ui/page.tsx'
import { Badge, Status } from '../ui/states.tsx'
import { act } from '../ui/toast.tsx'
import { PlatformChoices } from './pickers.tsx'

const adminRoles = ['platform_admin', 'super_admin']
const optionsOf = (roles: string[]): Option[] => roles.map((role) => [role, sentence(role)])

export function Users(): VNode {
  const me = useMe()
  const isSuperAdmin = me.role === 'super_admin'
  const [role, setRole] = useState('')
  const roles = optionsOf([...adminRoles, 'merchant_owner', 'store_member'])
  const creating = isSuperAdmin && (
    <Button kind="primary" icon="plus" onClick={() => openDialog(<AdminEditor />)}>
      New admin
    </Button>
  )
  return (
    <Page title="Users" text="Admins, owners and team members. Customers belong to their stores." actions={creating}>
      <Card>
        <List
          load={(page) => api.call('GET /users', { ...page, role: role || undefined })}
          search="Search users"
          inputs={[role]}
          filters={
            <Select label="Role" name="role" value={role} options={[['', 'All roles'], ...roles]} onChange={setRole} />
          }
          empty={{ icon: 'people', title: 'No users yet' }}
          columns={{
            User: (user: User) => personCell(user),
            Role: (user) => (
              <Badge tone={adminRoles.includes(user.role) ? 'info' : 'neutral'}>{sentence(user.role)}</Badge>
            ),
            Status: ({ is_active, email_verified }) =>
              is_active && !email_verified ? <Badge>Not activated</Badge> : <Status isActive={is_active} />,
            'Two-step': twoStepCell,
            'Last sign-in': ({ last_login_at }) => <When at={last_login_at} />,
          }}
          menu={(user) => {
            const isAdmin = adminRoles.includes(user.role)
            if (user.id === me.id || (isAdmin && !isSuperAdmin)) return [user.email]
            return [
              user.email,
              isAdmin && { label: 'Change access', run: () => openDialog(<AdminEditor user={user} />) },
              isSuperAdmin && user.mfa_enabled && { label: 'Clear second factor', run: () => clearFactor(user) },
              { label: user.is_active ? 'Disable' : 'Enable', isDangerous: user.is_active, run: () => toggle(user) },
            ]
          }}
        />
      </Card>
    </Page>
  )
}

function AdminEditor({ user }: { user?: User }): VNode {
  const [role, setRole] = useState<string>(user?.role ?? 'platform_admin')
  function save(values: Values): Promise<User> {
    const rights = { role: role as AdminRole, platform_ids: values.list('platform_ids') }
    if (user) return api.call('PUT /users/:id', { id: user.id, ...rights })
    return api.call('POST /users', { email: values.text('email'), ...namesOf(values), ...rights })
  }
  const words = user
    ? { title: 'Change access', text: user.email, submit: 'Save', done: 'Access changed' }
    : {
        title: 'New admin',
        text: 'They are sent a link to choose a password.',
        submit: 'Create admin',
        done: 'Admin created',
      }
  return (
    <FormDialog {...words} onSubmit={save}>
      {!user && <Field label="Email" name="email" type="email" />}
      {!user && <NameFields />}
      <Select
        label="Role"
        name="role"
        value={role}
        options={optionsOf(adminRoles)}
        onChange={setRole}
        hint={role === 'super_admin' ? 'May do everything, on every platform.' : undefined}
      />
      {role === 'platform_admin' && <PlatformChoices held={user?.platform_ids ?? []} hint="They see only these." />}
    </FormDialog>
  )
}

function toggle({ id, email, is_active }: User): void {
  const change = (): Promise<User> => api.call('PUT /users/:id/status', { id, is_active: !is_active })
  const text = 'They are signed out everywhere, and cannot sign in until they are enabled again.'
  if (is_active) confirmThen({ title: `Disable ${email}?`, text, submit: 'Disable', done: 'User disabled' }, change)
  else act(change(), 'User enabled')
}

function clearFactor({ id, email }: User): void {
  const text = `Make sure that it is really ${email} who asks. They are signed out everywhere, and their password alone will sign them in.`
  confirmThen({ title: 'Clear the second factor?', text, submit: 'Clear', done: 'Second factor cleared' }, () =>
    api.call('DELETE /users/:id/mfa', { id }),
  )
}
