import type { VNode } from 'preact'
import type { Platform } from '../../client/index.ts'
import { api, useMe } from '../api.ts'
import { Check, Choices } from '../ui/fields.tsx'
import { Form, type Values } from '../ui/form.tsx'
import { counted, sentence } from '../ui/format.tsx'
import { Await, useLoad } from '../ui/load.tsx'
import { Page, Section } from '../ui/page.tsx'
import { PlatformFields, platformFieldsOf } from './platforms.tsx'
import { Providers } from './providers.tsx'

export function PlatformPage({ id }: { id: string }): VNode {
  const loaded = useLoad(() => api.call('GET /platforms/:id', { id }))
  return (
    <Page title={loaded.data?.name ?? 'Platform'} text={loaded.data?.domain} back={['/platforms', 'Platforms']}>
      <Await loaded={loaded}>
        {(platform) => (
          <>
            <Details platform={platform} />
            <Providers platform={platform} />
            <Modules id={id} />
            <Menus id={id} />
          </>
        )}
      </Await>
    </Page>
  )
}

function Details({ platform }: { platform: Platform }): VNode {
  function save(values: Values): Promise<Platform> {
    const { domain, ...rest } = platformFieldsOf(values)
    return api.call('PUT /platforms/:id', { id: platform.id, ...rest, ...(domain !== platform.domain && { domain }) })
  }
  return (
    <Section title="Details" text={`Its code is ${platform.code}.`}>
      <Form submit="Save details" done="Platform saved" onSubmit={save}>
        <PlatformFields platform={platform} />
      </Form>
    </Section>
  )
}

function Modules({ id }: { id: string }): VNode {
  const modules = useLoad(() => api.call('GET /platforms/:id/modules', { id }))
  return (
    <Section title="Modules" text="When a module is off, its permissions work for nobody in this platform's stores.">
      <Await loaded={modules}>
        {({ items }) => (
          <Form
            submit="Save modules"
            done="Modules saved"
            onSubmit={({ list }) => api.call('PUT /platforms/:id/modules', { id, modules: list('modules') })}
          >
            <Choices label="Enabled modules" name="modules">
              {items.map(({ id, label, is_enabled, is_required, permissions }) => (
                <Check
                  key={id}
                  label={label}
                  hint={is_required ? 'Always on' : counted(permissions.length, 'permission')}
                  name="modules"
                  value={id}
                  checked={is_enabled}
                  disabled={is_required}
                />
              ))}
            </Choices>
          </Form>
        )}
      </Await>
    </Section>
  )
}

function Menus({ id }: { id: string }): VNode {
  const menus = useLoad(() => api.call('GET /platforms/:id/menus', { id }))
  const isSuperAdmin = useMe().role === 'super_admin'
  const isLocked = (area: string): boolean => area === 'admin' && !isSuperAdmin
  return (
    <Section title="Menus" text="Untick a page to hide it on this platform. Super admins always see every page.">
      <Await loaded={menus}>
        {({ items }) => {
          const hiddenBy = ({ list }: Values): string[] =>
            items
              .filter((item) => (isLocked(item.area) ? item.is_hidden : !list('shown').includes(item.id)))
              .map((item) => item.id)
          return (
            <Form
              submit="Save menus"
              done="Menus saved"
              onSubmit={(values) => api.call('PUT /platforms/:id/menus', { id, hidden_menu_items: hiddenBy(values) })}
            >
              {[...Map.groupBy(items, ({ area }) => area)].map(([area, inArea]) => (
                <Choices key={area} label={`${sentence(area)} menu`} name={area}>
                  {inArea.map(({ id, label, is_hidden }) => (
                    <Check
                      key={id}
                      label={label}
                      name="shown"
                      value={id}
                      checked={!is_hidden}
                      disabled={isLocked(area)}
                    />
                  ))}
                </Choices>
              ))}
            </Form>
          )
        }}
      </Await>
    </Section>
  )
}
