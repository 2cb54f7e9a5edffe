import * as z from 'zod'
import { customer } from '../../access/rules.ts'
import { changePassword } from '../../accounts/password-changes.ts'
import { givenPassword, newPassword } from '../../accounts/password-policy.ts'
import { setDeviceCookie } from '../../http/cookies.ts'
import { goTo, pageUrl } from '../addresses.ts'
import { page } from '../page.ts'
import { ConfirmPassword, Form, NewPasswordField } from '../ui/forms.tsx'
import { accountPage } from '../ui/frames.tsx'
import { Row, RowLink } from '../ui/parts.tsx'

/** One row for each way of signing in. */
const security = page({
  path: '/security',
  access: customer,
  show(visit) {
    const { c, t } = visit
    const { hasMfa } = visit.principal
    const badge = <span class={hasMfa ? 'badge on' : 'badge'}>{hasMfa ? t.twoStep.on : t.twoStep.off}</span>
    return accountPage(
      visit,
      'security',
      t.security,
      <ul>
        <Row title={t.fields.password} text={t.security.passwordLead}>
          <RowLink href={pageUrl(c, '/password')} label={t.change} />
        </Row>
        <Row title={t.twoStep.title} badge={badge} text={t.twoStep.about}>
          <RowLink
            href={pageUrl(c, hasMfa ? '/two-step/off' : '/two-step')}
            label={hasMfa ? t.twoStep.turnOff : t.twoStep.setUp}
          />
        </Row>
      </ul>,
    )
  },
})

const passwordChange = page({
  path: '/password',
  access: customer,
  show: (visit) =>
    accountPage(
      visit,
      'security',
      visit.t.password,
      <Form visit={visit} submit={visit.t.reset.submit} cancelTo="/security">
        <ConfirmPassword visit={visit} email={visit.principal.email} />
        <NewPasswordField visit={visit} />
      </Form>,
    ),
  form: {
    fields: z.object({ current_password: givenPassword, password: newPassword }),
    async submit({ c, ctx, door, principal }, input) {
      setDeviceCookie(c, 'storefront', await changePassword(ctx, door, principal, input))
      return goTo(c, '/security', { notice: 'password_set' })
    },
  },
})

export const securityPages = [security, passwordChange]
