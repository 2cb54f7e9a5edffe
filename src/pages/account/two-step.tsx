import * as z from 'zod'
import type { CustomerPrincipal } from '../../access/principal.ts'
import { customer } from '../../access/rules.ts'
import { totpUri } from '../../accounts/totp.ts'
import { beginEnrolment, confirmEnrolment, disableTotp } from '../../accounts/totp-enrolment.ts'
import { line } from '../../fields.ts'
import { goTo, pageUrl } from '../addresses.ts'
import { page } from '../page.ts'
import { CodeField, Form } from '../ui/forms.tsx'
import { accountPage } from '../ui/frames.tsx'
import { QrCode } from '../ui/qr-code.tsx'
import type { Visit } from '../visit.ts'
import { ConfirmedForm, confirmation, confirming } from './confirming.tsx'

type Reply = Response | Promise<Response>

/** The name is in the URI twice, and a long one makes a code too dense to scan. */
const MAX_ISSUER = 24

function scanStep(visit: Visit<CustomerPrincipal>, secret: string): Reply {
  const { t, store, principal } = visit
  const uri = totpUri(secret, [...store.name].slice(0, MAX_ISSUER).join(''), principal.email)
  return accountPage(
    visit,
    'security',
    { title: t.twoStep.title, lead: t.twoStep.scan },
    <>
      <div class="enrol">
        <QrCode text={uri} label={t.twoStep.qr} />
        <div class="stack">
          <p class="muted">{t.twoStep.key}</p>
          <code class="well">{secret.replace(/.{4}(?=.)/g, '$& ')}</code>
          <a href={uri}>{t.twoStep.openApp}</a>
        </div>
      </div>
      <Form visit={visit} submit={t.twoStep.turnOn} cancelTo="/security" action="/two-step/confirm">
        <input type="hidden" name="secret" value={secret} />
        <CodeField visit={visit} hasFocus={false} />
      </Form>
    </>,
  )
}

function recoveryStep(visit: Visit<CustomerPrincipal>, codes: string[]): Reply {
  const { c, t } = visit
  return accountPage(
    visit,
    'security',
    { title: t.twoStep.codesTitle, lead: t.twoStep.codesLead },
    <>
      <ul class="codes well">
        {codes.map((code) => (
          <li>
            <code>{code}</code>
          </li>
        ))}
      </ul>
      <div class="actions">
        <a class="button" href={pageUrl(c, '/security')}>
          {t.twoStep.saved}
        </a>
      </div>
    </>,
  )
}

function passwordStep(visit: Visit<CustomerPrincipal>, isTurningOff: boolean): Reply {
  const { c, t, principal } = visit
  if (principal.hasMfa !== isTurningOff) return goTo(c, '/security')
  return accountPage(
    visit,
    'security',
    { title: t.twoStep.title, lead: isTurningOff ? t.twoStep.turnOffLead : t.twoStep.about },
    <ConfirmedForm
      visit={visit}
      submit={isTurningOff ? t.twoStep.turnOff : t.continue}
      cancelTo="/security"
      isRisky={isTurningOff}
    />,
  )
}

export const twoStepPages = [
  page({
    path: '/two-step',
    access: customer,
    show: (visit) => passwordStep(visit, false),
    form: {
      fields: confirming,
      async submit(visit, input) {
        const { secret } = await beginEnrolment(visit.ctx, visit.door, visit.principal, confirmation(visit, input))
        return scanStep(visit, secret)
      },
    },
  }),
  page({
    path: '/two-step/confirm',
    access: customer,
    // After a wrong code the seed comes back with the form. It is never read from storage without the password.
    show(visit) {
      const { secret = '' } = visit.form.values
      const isUnderWay = /^[A-Z2-7]{32}$/.test(secret) && !visit.principal.hasMfa
      return isUnderWay ? scanStep(visit, secret) : goTo(visit.c, '/security')
    },
    form: {
      fields: z.object({ code: line(100).min(1) }),
      submit: async (visit, { code }) =>
        recoveryStep(visit, await confirmEnrolment(visit.ctx, visit.door, visit.principal, code)),
    },
  }),
  page({
    path: '/two-step/off',
    access: customer,
    show: (visit) => passwordStep(visit, true),
    form: {
      fields: confirming,
      async submit(visit, input) {
        const { c, ctx, door, principal } = visit
        await disableTotp(ctx, door, principal, { password: confirmation(visit, input) })
        return goTo(c, '/security', { notice: 'two_step_off' })
      },
    },
  }),
]
