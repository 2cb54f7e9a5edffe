import type { VNode } from 'preact'
import type { Invitation, Member } from '../../client/index.ts'
import { api, everyItem, useMe } from '../api.ts'
import { personCell, twoStepCell } from '../shared/person.tsx'
import { Button } from '../ui/button.tsx'
import { confirmThen, FormDialog, openDialog } from '../ui/dialog.tsx'
import { Field, type Option, Select } from '../ui/fields.tsx'
import { counted, When } from '../ui/format.tsx'
import { List } from '../ui/list.tsx'
import { Await, useLoad } from '../ui/load.tsx'
import type { Action } from '../ui/menu.tsx'
import { Card, Page } from '../ui/page.tsx'
import { Badge, Status } from '../ui/states.tsx'
import { act } from '../ui/toast.tsx'

export function Team(): VNode {
  const { is_owner } = useMe()
  const inviting = is_owner && (
    <Button kind="primary" icon="plus" onClick={invite}>
      Invite member
    </Button>
  )
  return (
    <Page title="Team" text="The people who work in this store." actions={inviting}>
      <Card>
        <List
          load={(page) => api.call('GET /team/members', page)}
          search="Search the team"
          empty={{ icon: 'people', title: 'No members yet' }}
          columns={{
            Member: (member: Member) => personCell(member),
            Role: (member) => <Badge tone={member.is_owner ? 'info' : 'neutral'}>{member.role_name}</Badge>,
            Status: ({ is_active }) => <Status isActive={is_active} off="Deactivated" />,
            'Two-step': twoStepCell,
          }}
          menu={(member) => [member.email, ...(is_owner && !member.is_owner ? memberActions(member) : [])]}
        />
      </Card>
      {is_owner && <Invitations />}
    </Page>
  )
}

function RoleSelect({ value }: { value?: string | null }): VNode {
  const roles = useLoad(() => everyItem((page) => api.call('GET /team/roles', page)))
  return (
    <Await loaded={roles}>
      {(items) => {
        const options = items.map(
          ({ id, name, permissions }): Option => [id, `${name} (${counted(permissions.length, 'permission')})`],
        )
        return (
          <Select label="Role" name="role_id" value={value} required options={[['', 'Choose a role'], ...options]} />
        )
      }}
    </Await>
  )
}

function invite(): void {
  openDialog(
    <FormDialog
      title="Invite a member"
      text="They get an email with a link to join."
      submit="Send invitation"
      done="Invitation sent"
      onSubmit={({ text }) => api.call('POST /team/invite', { email: text('email'), role_id: text('role_id') })}
    >
      <Field label="Email" name="email" type="email" />
      <RoleSelect />
    </FormDialog>,
  )
}

function memberActions({ user_id, email, role_id, is_active }: Member): Action[] {
  const changeRole = (): void =>
    openDialog(
      <FormDialog
        title="Change role"
        text={email}
        submit="Save"
        done="Role changed"
        onSubmit={({ text }) => api.call('PUT /team/members/:user_id', { user_id, role_id: text('role_id') })}
      >
        <RoleSelect value={role_id} />
      </FormDialog>,
    )
  const toggle = (): Promise<void> =>
    act(
      api.call('PUT /team/members/:user_id', { user_id, is_active: !is_active }),
      is_active ? 'Member deactivated' : 'Member reactivated',
    )
  const remove = (): void =>
    confirmThen(
      {
        title: `Remove ${email}?`,
        text: 'They lose access to this store at once.',
        submit: 'Remove',
        done: 'Member removed',
      },
      () => api.call('DELETE /team/members/:user_id', { user_id }),
    )
  return [
    { label: 'Change role', run: changeRole },
    { label: is_active ? 'Deactivate' : 'Reactivate', run: toggle },
    { label: 'Remove', isDangerous: true, run: remove },
  ]
}

function Invitations(): VNode {
  return (
    <Card title="Invitations">
      <List
        load={(page) => api.call('GET /team/invitations', page)}
        empty={{
          icon: 'mail',
          title: 'No open invitations',
          text: 'People you invite are listed here until they join.',
        }}
        columns={{
          Email: ({ email }: Invitation) => <strong>{email}</strong>,
          Role: ({ role_name }) => <Badge>{role_name}</Badge>,
          Expires: ({ is_expired, expires_at }) =>
            is_expired ? <Badge tone="warn">Expired</Badge> : <When at={expires_at} />,
        }}
        menu={({ id, email }) => [
          `the invitation of ${email}`,
          {
            label: 'Resend',
            run: () => act(api.call('POST /team/invitations/:id/resend', { id }), 'Invitation sent again'),
          },
          {
            label: 'Cancel invitation',
            isDangerous: true,
            run: () => act(api.call('DELETE /team/invitations/:id', { id }), 'Invitation cancelled'),
          },
        ]}
      />
    </Card>
  )
}
