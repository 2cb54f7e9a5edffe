import type { VNode } from 'preact'
import { useRef, useState } from 'preact/hooks'
import { Button } from './button.tsx'
import { closeDialog, Dialog } from './dialog.tsx'
import { Notice } from './states.tsx'

export function Copyable({ label, text }: { label: string; text: string }): VNode {
  const code = useRef<HTMLElement>(null)
  const [isCopied, setCopied] = useState(false)
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text)
      setCopied(true)
      setTimeout(() => setCopied(false), 2000)
    } catch {
      // The browser has refused, so the text is made ready for copying by hand.
      if (code.current) getSelection()?.selectAllChildren(code.current)
    }
  }
  return (
    <div class="copyable">
      <code ref={code}>{text}</code>
      <Button
        kind="quiet"
        icon={isCopied ? 'check' : 'copy'}
        label={isCopied ? 'Copied' : `Copy ${label}`}
        onClick={copy}
      />
    </div>
  )
}

export function SecretDialog({ title, text, secret }: { title: string; text: string; secret: string }): VNode {
  return (
    <Dialog title={title} text={text}>
      <div class="stack">
        <Copyable label="the secret" text={secret} />
        <Notice tone="warn">Store it somewhere safe now. It cannot be shown again.</Notice>
      </div>
      <div class="form-actions">
        <Button kind="primary" onClick={closeDialog}>
          Done
        </Button>
      </div>
    </Dialog>
  )
}

export function saveFile(name: string, content: Blob): void {
  const link = Object.assign(document.createElement('a'), { href: URL.createObjectURL(content), download: name })
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
}
