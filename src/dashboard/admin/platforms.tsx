import type { VNode } from 'preact'
import type { Language, Platform } from '../../client/index.ts'
import { api, useMe } from '../api.ts'
import { navigate } from '../router.tsx'
import { Button } from '../ui/button.tsx'
import { FormDialog, openDialog } from '../ui/dialog.tsx'
import { Field, Select } from '../ui/fields.tsx'
import type { Values } from '../ui/form.tsx'
import { counted, languageNames, When } from '../ui/format.tsx'
import { List } from '../ui/list.tsx'
import { Card, Identity, Page } from '../ui/page.tsx'

export function Platforms(): VNode {
  const creating = useMe().role === 'super_admin' && (
    <Button kind="primary" icon="plus" onClick={create}>
      New platform
    </Button>
  )
  return (
    <Page title="Platforms" text="Each has its own domain, modules and stores." actions={creating}>
      <Card>
        <List
          load={(page) => api.call('GET /platforms', page)}
          search="Search platforms"
          empty={{ icon: 'layers', title: 'No platforms', text: 'A super admin can assign you one.' }}
          columns={{
            Platform: ({ id, name, code }: Platform) => (
              <Identity name={name} detail={code} to={`/platforms/${id}`} isPlace />
            ),
            Domain: ({ domain }) => domain,
            Modules: ({ modules }) => counted(modules.length, 'module'),
            Language: ({ default_language }) => languageNames[default_language],
            Created: ({ created_at }) => <When at={created_at} />,
          }}
        />
      </Card>
    </Page>
  )
}

export function PlatformFields({ platform }: { platform?: Platform }): VNode {
  const mayMove = useMe().role === 'super_admin'
  const hint = platform
    ? "Changing it moves every store's subdomain and the redirect URI. Staff's passkeys stop working, as do those that customers made on a subdomain. It needs a super admin."
    : 'Stores get subdomains of it.'
  return (
    <>
      <Field label="Name" name="name" value={platform?.name} />
      <Field
        label="Domain"
        name="domain"
        value={platform?.domain}
        placeholder="example.com"
        hint={hint}
        readOnly={!mayMove}
      />
      <Select
        label="Default language"
        name="default_language"
        value={platform?.default_language}
        options={Object.entries(languageNames)}
      />
    </>
  )
}

export function platformFieldsOf({ text }: Values): Pick<Platform, 'name' | 'domain' | 'default_language'> {
  return { name: text('name'), domain: text('domain'), default_language: text('default_language') as Language }
}

function create(): void {
  async function save(values: Values): Promise<void> {
    const { id } = await api.call('POST /platforms', { code: values.text('code'), ...platformFieldsOf(values) })
    navigate(`/platforms/${id}`)
  }
  openDialog(
    <FormDialog title="New platform" submit="Create platform" done="Platform created" onSubmit={save}>
      <PlatformFields />
      <Field label="Code" name="code" hint="Letters, digits and dashes. It cannot be changed later." />
    </FormDialog>,
  )
}
