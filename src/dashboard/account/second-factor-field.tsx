import type { VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import type { SecondFactor } from '../../client/index.ts'
import { Field } from '../ui/fields.tsx'
import type { Values } from '../ui/form.tsx'

export function SecondFactorField({ takesFocus }: { takesFocus?: boolean }): VNode {
  const [isRecovery, setRecovery] = useState(false)
  const box = useRef<HTMLDivElement>(null)
  useLayoutEffect(() => {
    if (takesFocus || isRecovery) box.current?.querySelector('input')?.focus()
  }, [isRecovery])
  return (
    <div ref={box}>
      {isRecovery ? (
        <Field key="recovery" label="Recovery code" name="recovery_code" />
      ) : (
        <Field key="totp" label="Six-digit code" name="totp_code" inputMode="numeric" autocomplete="one-time-code" />
      )}
      <button type="button" class="link" onClick={() => setRecovery(!isRecovery)}>
        {isRecovery ? 'Use your authenticator app' : 'Use a recovery code'}
      </button>
    </div>
  )
}

export function secondFactorOf({ optional, text }: Values): SecondFactor {
  return optional('recovery_code') ? { recovery_code: text('recovery_code') } : { totp_code: text('totp_code') }
}
