import type { ComponentChildren, VNode } from 'preact'
import { useState } from 'preact/hooks'
import { Icon, type IconName } from './icon.tsx'

interface ButtonProps {
  kind?: 'primary' | 'danger' | 'quiet'
  icon?: IconName
  /** The name of a button that shows only its icon, or whose text needs more context. */
  label?: string
  disabled?: boolean
  /** While a promise that it returns is pending, the button is busy. */
  onClick(): unknown
  children?: ComponentChildren
}

export function Button({ kind, icon, label, disabled, onClick, children }: ButtonProps): VNode {
  const [isBusy, setBusy] = useState(false)
  const press = (): void => {
    const work = isBusy ? null : onClick()
    if (!(work instanceof Promise)) return
    setBusy(true)
    work.finally(() => setBusy(false))
  }
  return (
    <button
      type="button"
      class={`button ${kind ?? ''} ${children ? '' : 'square'}`}
      aria-label={label}
      aria-busy={isBusy}
      disabled={disabled}
      onClick={press}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  )
}
