import type { VNode } from 'preact'
import type { SignInMethod } from '../../client/index.ts'
import { Check, Choices } from '../ui/fields.tsx'
import { Notice } from '../ui/states.tsx'

const methods: Record<SignInMethod, [label: string, hint: string]> = {
  password: ['Password', 'With a link by mail to confirm and reset.'],
  email_code: ['Email code', 'Six digits by mail, to sign up or in.'],
  passkey: ['Passkey', 'A fingerprint, face or screen lock.'],
  social: ['Social sign-in', 'The providers that your platform has set up.'],
}

export function SignInMethodFields({ offered }: { offered: SignInMethod[] }): VNode {
  return (
    <>
      <Choices
        label="Methods"
        name="sign_in_methods"
        hint="Keep passwords or email codes, so that everyone has a way back in."
      >
        {Object.entries(methods).map(([method, [label, hint]]) => (
          <Check
            key={method}
            label={label}
            hint={hint}
            name="sign_in_methods"
            value={method}
            checked={offered.includes(method as SignInMethod)}
          />
        ))}
      </Choices>
      <Notice>
        A passkey works only on the domain where it was made. If the store moves to another, customers must sign in
        another way and add a new passkey. So it is best to settle your domain first.
      </Notice>
    </>
  )
}
