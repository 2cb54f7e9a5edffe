import { html } from 'hono/html'
import type { Exchange } from '../http/env.ts'
import type { Mail } from '../mail/mailbox.ts'

export async function mailboxPage(c: Exchange, mails: (Mail & { sent_at: string })[]): Promise<Response> {
  c.header('Content-Security-Policy', "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'")
  const entries = mails.map(({ to, subject, text, sent_at }) => {
    const link = /https?:\/\/\S+\?token=\S+/.exec(text)?.[0]
    return html`<article><h2>${subject}</h2><p>To ${to}, ${sent_at}</p><pre>${text}</pre>${link && html`<a href="${link}">Follow the link</a>`}</article>`
  })
  return c.html(html`<!doctype html><html lang="en"><title>Mailbox</title>
<style>body{font-family:sans-serif;max-width:44rem;margin:2rem auto}pre{white-space:pre-wrap}</style>
<h1>Mailbox</h1>${entries.length > 0 ? entries : html`<p>No mail yet.</p>`}</html>`)
}
