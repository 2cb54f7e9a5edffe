import type { VNode } from 'preact'
import { cell } from '../cell.ts'
import { messageOf } from './format.tsx'
import { Icon } from './icon.tsx'
import { reloadAll } from './load.tsx'

const shown = cell<{ text: string; isError: boolean } | null>(null)
let timer: ReturnType<typeof setTimeout> | undefined

export function toast(text: string, isError = false): void {
  shown.set({ text, isError })
  clearTimeout(timer)
  timer = setTimeout(() => shown.set(null), isError ? 10_000 : 4000)
}

/** Makes a change that needs no form, and says how it went. */
export async function act(change: Promise<unknown>, done?: string): Promise<void> {
  try {
    await change
    if (done) toast(done)
  } catch (error) {
    toast(messageOf(error), true)
  }
  reloadAll()
}

/** Only a popover can be above an open dialog. */
function raise(element: HTMLElement | null): void {
  element?.showPopover()
}

export function Toasts(): VNode {
  const message = shown.use()
  return (
    <div role="status">
      {message && (
        <div key={message.text} popover="manual" ref={raise} class={message.isError ? 'toast failed' : 'toast'}>
          <Icon name={message.isError ? 'alert' : 'check'} />
          {message.text}
        </div>
      )}
    </div>
  )
}
