import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { encode } from 'uqr'
import { api } from '../api.ts'
import { Button } from '../ui/button.tsx'
import { Copyable, saveFile } from '../ui/copy.tsx'
import { Field } from '../ui/fields.tsx'
import { Form } from '../ui/form.tsx'
import { Notice } from '../ui/states.tsx'
import { PasswordField } from './password-fields.tsx'

/** Three steps: the password, a first code from the app, and the recovery codes. */
export function TotpEnrolment({ onBegin, onDone }: { onBegin?(): void; onDone(): unknown }): VNode {
  const [seed, setSeed] = useState<{ secret: string; otpauth_uri: string }>()
  const [codes, setCodes] = useState<string[]>()
  if (codes) return <RecoveryCodes codes={codes} onDone={onDone} />
  if (!seed) {
    return (
      <Form
        key="password"
        submit="Continue"
        onSubmit={({ text }) =>
          api
            .call('POST /auth/mfa/totp', { password: text('password') })
            .then(setSeed)
            .then(onBegin)
        }
      >
        <PasswordField hint="Confirm that it is you." />
      </Form>
    )
  }
  return (
    <Form
      key="code"
      submit="Turn on"
      onSubmit={async ({ text }) =>
        setCodes((await api.call('POST /auth/mfa/totp/confirm', { code: text('code') })).recovery_codes)
      }
    >
      <p class="muted">Scan this with an authenticator app, or enter the key below by hand.</p>
      <QrCode text={seed.otpauth_uri} />
      <Copyable label="the key" text={seed.secret} />
      <Field label="Six-digit code" name="code" inputMode="numeric" autocomplete="one-time-code" />
    </Form>
  )
}

function QrCode({ text }: { text: string }): VNode {
  const { data, size } = encode(text, { border: 4 })
  const squares = data.flatMap((row, y) => row.map((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : '')))
  return (
    <svg class="qr" viewBox={`0 0 ${size} ${size}`} role="img" aria-label="QR code for your authenticator app">
      <path d={squares.join('')} />
    </svg>
  )
}

function RecoveryCodes({ codes, onDone }: { codes: string[]; onDone(): unknown }): VNode {
  const download = (): void =>
    saveFile('recovery-codes.txt', new Blob([`${codes.join('\n')}\n`], { type: 'text/plain' }))
  return (
    <div>
      <div class="stack">
        <Notice tone="warn">
          Save these recovery codes. Each signs you in once if you lose your app, and they cannot be shown again.
        </Notice>
        <ul class="codes" aria-label="Recovery codes">
          {codes.map((code) => (
            <li key={code}>{code}</li>
          ))}
        </ul>
      </div>
      <div class="form-actions">
        <Button icon="download" onClick={download}>
          Download
        </Button>
        <Button kind="primary" onClick={onDone}>
          I have saved them
        </Button>
      </div>
    </div>
  )
}
