import type { VNode } from 'preact'
import type { Language, SignInMethod, Settings as StoreSettings } from '../../client/index.ts'
import { api, can, useMe } from '../api.ts'
import { Check, Choices, Field, Select, TextArea } from '../ui/fields.tsx'
import { Form, type FormProps, type Values } from '../ui/form.tsx'
import { languageNames } from '../ui/format.tsx'
import { Await, useLoad } from '../ui/load.tsx'
import { Page, Section } from '../ui/page.tsx'
import { SignInMethodFields } from './sign-in-methods.tsx'

/** Each section saves only its own settings. */
function saving(mayEdit: boolean | undefined, read: (values: Values) => Partial<StoreSettings>): FormProps {
  return {
    submit: mayEdit ? 'Save' : undefined,
    done: 'Settings saved',
    onSubmit: (values) => api.call('PUT /settings', read(values)),
  }
}

export function Settings(): VNode {
  const { is_owner } = useMe()
  const mayEdit = can('settings.edit')
  const loaded = useLoad(() => api.call('GET /settings'))
  const languages = Object.entries(languageNames)
  return (
    <Page
      title="Settings"
      text={mayEdit ? 'How this store works.' : 'Your role can see these settings, but not change them.'}
    >
      <Await loaded={loaded}>
        {(settings) => (
          <>
            <Section title="General" text="What customers see on their pages and in mail.">
              <Form
                {...saving(mayEdit, ({ text, list, optional }) => ({
                  name: text('name'),
                  languages: list('languages') as Language[],
                  default_language: optional('default_language') as Language | null,
                }))}
              >
                <Field label="Store name" name="name" value={settings.name} />
                <Choices label="Languages" name="languages">
                  {languages.map(([code, name]) => (
                    <Check
                      key={code}
                      label={name}
                      name="languages"
                      value={code}
                      checked={settings.languages.includes(code as Language)}
                    />
                  ))}
                </Choices>
                <Select
                  label="Default language"
                  name="default_language"
                  value={settings.default_language}
                  options={[['', "The visitor's browser decides"], ...languages]}
                />
              </Form>
            </Section>
            <Section title="Customer sign-in" text="The ways in that your sign-in page offers.">
              <Form
                {...saving(mayEdit, ({ list }) => ({ sign_in_methods: list('sign_in_methods') as SignInMethod[] }))}
              >
                <SignInMethodFields offered={settings.sign_in_methods} />
              </Form>
            </Section>
            <Section title="Allowed origins" text="Other sites of yours that may sign customers in from the browser.">
              <Form
                {...saving(mayEdit, ({ text }) => ({
                  allowed_origins: text('allowed_origins').split(/\s+/).filter(Boolean),
                }))}
              >
                <TextArea
                  label="Origins"
                  name="allowed_origins"
                  hint="One on each line. The store's own domains are always allowed."
                  placeholder="https://shop.example.com"
                  value={settings.allowed_origins.join('\n')}
                />
              </Form>
            </Section>
            <Section title="Team security" text="Only the owner can change this.">
              <Form {...saving(is_owner, ({ isOn }) => ({ require_mfa: isOn('require_mfa') }))}>
                <Check
                  label="Require two-step verification"
                  name="require_mfa"
                  hint="Everyone on the team, the owner too, must set it up before they can continue."
                  checked={settings.require_mfa}
                />
              </Form>
            </Section>
          </>
        )}
      </Await>
    </Page>
  )
}
