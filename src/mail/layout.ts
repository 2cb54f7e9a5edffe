import { html } from 'hono/html'
import type { Letter, Sender } from './letters.ts'

export function asText({ body, code, action, footnote }: Letter): string {
  return [body, code, action && `${action.label}: ${action.url}`, footnote].filter(Boolean).join('\n\n')
}

export function asHtml({ subject, body, code, action, footnote }: Letter, sender: Sender): string {
  return html`<!doctype html>
<html lang="${sender.language}"><body style="font-family:sans-serif">
<h1>${subject}</h1><p>${body}</p>${code && html`<p>${code}</p>`}
${action && html`<p><a href="${action.url}">${action.label}</a></p>`}
<p>${footnote}</p>
</body></html>`.toString()
}
