import { appendFileSync, existsSync, readFileSync } from 'node:fs'
import { parseEnv } from 'node:util'
import { rowsOf } from './database.ts'
import { newSecrets } from './local-settings.ts'
import type { Target } from './target.ts'

type Secrets = Record<string, string>

export function secretsFileOf(environment: string): string {
  return `.env.${environment}.secrets`
}

export function readSecretsFile(file: string): Secrets {
  const entries = existsSync(file) ? Object.entries(parseEnv(new TextDecoder().decode(readFileSync(file)))) : []
  return Object.fromEntries(entries.filter(([, value]) => value)) as Secrets
}

/** Those that the Worker lacks. One that it has is never replaced, so an old file cannot undo a rotation. */
export function lackedBy({ secrets }: Target, offered: Secrets): Secrets {
  return Object.fromEntries(Object.entries(offered).filter(([name]) => !secrets.includes(name)))
}

/** Makes the required secrets that neither the Worker nor the file has. Cloudflare never shows them again. */
export async function makeMissingSecrets(target: Target, file: string, hasDatabase: boolean): Promise<void> {
  const kept = readSecretsFile(file)
  const made = Object.entries(lackedBy(target, newSecrets())).filter(([name]) => !kept[name])
  if (made.length === 0) return

  const sealed = 'select 1 from accounts where totp_secret is not null union all select 1 from webhooks limit 1'
  if (hasDatabase && made.some(([name]) => name === 'ENCRYPTION_KEY') && (await rowsOf(target, sealed)).length > 0) {
    throw new Error(`The Worker has no ENCRYPTION_KEY, but its database holds encrypted data. Put that key in ${file}.`)
  }
  appendFileSync(file, `\n${made.map(([name, value]) => `${name}=${value}\n`).join('')}`, { mode: 0o600 })
  console.log(`Made ${made.map(([name]) => name).join(' and ')}, in ${file}. Keep a copy somewhere safe, out of git.`)
}
