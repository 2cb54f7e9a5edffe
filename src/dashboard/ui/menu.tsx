import type { ComponentChildren, VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import { Icon } from './icon.tsx'

export interface Action {
  label: string
  run(): unknown
  isDangerous?: boolean
  isCurrent?: boolean
}

interface MenuProps {
  /** The button's name, or with a face, what is read out before it. */
  label: string
  /** What the caller may not do is left out by giving false. */
  actions: (Action | false | undefined)[]
  class?: string
  /** The button's face. By default, three dots. */
  children?: ComponentChildren
}

export function Menu({ label, actions, class: kind = '', children }: MenuProps): VNode | null {
  const [isOpen, setOpen] = useState(false)
  const box = useRef<HTMLDivElement>(null)
  const close = (): void => {
    setOpen(false)
    box.current?.querySelector('button')?.focus()
  }
  useLayoutEffect(() => {
    if (!isOpen) return undefined
    const listening = new AbortController()
    const { signal } = listening
    const leave = ({ target }: Event): unknown => box.current?.contains(target as Node) || setOpen(false)
    addEventListener('pointerdown', leave, { signal })
    addEventListener('focusin', leave, { signal })
    addEventListener('keydown', ({ key }) => key === 'Escape' && close(), { signal })
    return () => listening.abort()
  }, [isOpen])

  const offered = actions.filter((action) => !!action)
  if (offered.length === 0) return null
  return (
    <div class={`menu ${kind}`} ref={box}>
      <button
        type="button"
        class={children ? 'menu-face' : 'button quiet square'}
        aria-label={children ? undefined : label}
        aria-expanded={isOpen}
        onClick={() => setOpen(!isOpen)}
      >
        {children && <span class="unseen">{label}</span>}
        {children ?? <Icon name="more" />}
      </button>
      {isOpen && (
        <div class="menu-list">
          {offered.map((action) => (
            <button
              type="button"
              key={action.label}
              class={action.isDangerous ? 'error' : undefined}
              aria-current={action.isCurrent}
              onClick={() => {
                close()
                action.run()
              }}
            >
              {action.label}
              {action.isCurrent && <Icon name="check" />}
            </button>
          ))}
        </div>
      )}
    </div>
  )
}
