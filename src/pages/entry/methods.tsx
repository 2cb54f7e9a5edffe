import { isOffered } from '../../accounts/accounts.ts'
import { offeredProviders } from '../../methods/providers.ts'
import { nextOf, pageUrl } from '../addresses.ts'
import type { Markup } from '../ui/document.tsx'
import { currentPassword, EmailField, Field, Form, RememberMe } from '../ui/forms.tsx'
import { entryPage } from '../ui/frames.tsx'
import { Icon, shortened } from '../ui/parts.tsx'
import { PasskeyForm } from '../ui/passkey-form.tsx'
import type { Visit } from '../visit.ts'

type Of = { visit: Visit }

/** The sign-in page: one form, for a password or else a code, and a button for each other method on offer. */
export async function showMethods(visit: Visit): Promise<Response> {
  const { c, ctx, t, door, principal, store } = visit
  const next = nextOf(c)
  const [hasPasswords, usesPasskeys] = [isOffered(door, 'password'), isOffered(door, 'passkey')]
  const isConfirming = c.req.query('notice') === 'confirm'
  return entryPage(
    visit,
    { title: t.signIn.title, lead: hasPasswords ? t.signIn.lead(store.name) : t.emailCode.lead, usesPasskeys },
    <>
      {principal?.type === 'customer' && next && !isConfirming && (
        <p class="alert" role="status">
          {t.signIn.already(principal.email)} <a href={next}>{t.continue}</a>
        </p>
      )}
      {hasPasswords ? (
        <PasswordForm visit={visit} />
      ) : (
        <Form visit={visit} submit={t.emailCode.ask} action="/login/email">
          <EmailField visit={visit} offersPasskeys={usesPasskeys} />
        </Form>
      )}
      <OtherMethods visit={visit} providers={await offeredProviders(ctx, door)} />
      {hasPasswords && !isConfirming && (
        <p class="aside">
          {t.signIn.newHere} <a href={pageUrl(c, '/register', { next })}>{t.register.title}</a>
        </p>
      )}
    </>,
  )
}

function PasswordForm({ visit }: Of): Markup {
  const { c, t, door } = visit
  return (
    <Form visit={visit} submit={t.signIn.title} action="/login">
      <EmailField visit={visit} offersPasskeys={isOffered(door, 'passkey')} />
      <Field visit={visit} name="password" label={t.fields.password} input={currentPassword} />
      <div class="between">
        <RememberMe visit={visit} />
        <a href={pageUrl(c, '/forgot', { next: nextOf(c) })}>{t.signIn.forgot}</a>
      </div>
    </Form>
  )
}

function OtherMethods({ visit, providers }: Of & { providers: { code: string; name: string }[] }): Markup | null {
  const { c, t, door } = visit
  const next = nextOf(c)
  const offersCode = isOffered(door, 'email_code') && isOffered(door, 'password')
  const offersPasskey = isOffered(door, 'passkey')
  if (!offersCode && !offersPasskey && providers.length === 0) return null
  return (
    <div class="others">
      <p class="or aside">{t.or}</p>
      {offersCode && (
        <a class="button quiet" href={pageUrl(c, '/login/email', { next })}>
          <Icon name="mail" />
          {t.emailCode.ask}
        </a>
      )}
      {providers.length > 0 && (
        <form method="post" action={pageUrl(c, '/login/provider', { next })}>
          {providers.map(({ code, name }) => (
            <button type="submit" class="button quiet" name="provider" value={code}>
              <Icon name="globe" />
              {t.social.continueWith(shortened(name))}
            </button>
          ))}
        </form>
      )}
      {offersPasskey && (
        <PasskeyForm visit={visit} action="/login/passkey">
          <button type="submit" class="button quiet">
            <Icon name="key" />
            {t.passkeys.signIn}
          </button>
        </PasskeyForm>
      )}
    </div>
  )
}
