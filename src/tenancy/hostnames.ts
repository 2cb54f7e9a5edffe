import * as z from 'zod'

const LABEL = /^[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?$/
const PLAIN_HOST = /^(?!.*xn--)(?:[a-z0-9-]+\.)*[a-z]+$/
const RESERVED_CODES = ['www', 'admin', 'api', 'store', 'vendor', 'merchant', 'portal']

/** A host as it is compared: lower case, punycode, without port or final dot. Null if the text is not a host. */
export function normaliseHost(host: string): string | null {
  // Most hosts are already in that form, and need no parsing.
  if (PLAIN_HOST.test(host)) return host
  if (/[\s/\\?#@]/.test(host)) return null
  return URL.parse(`http://${host}`)?.hostname.replace(/\.$/, '') || null
}

export function isDnsName(host: string): boolean {
  const labels = host.split('.')
  return host.length <= 253 && labels.every((label) => LABEL.test(label)) && !/^\d+$/.test(labels.at(-1) ?? '')
}

export function isAtOrUnder(host: string, domain: string): boolean {
  return host === domain || host.endsWith(`.${domain}`)
}

/** A domain as people paste it: `https://Shop.Example.com/`, `bücher.example`. */
export const pastedDomain = z
  .string()
  .trim()
  .max(2000)
  .transform((text, check): string => {
    const authority = text.replace(/^https?:\/\//i, '').replace(/[/?#].*$/s, '')
    const host = authority.endsWith(':') ? null : normaliseHost(authority)
    if (host && isDnsName(host)) return host
    const isAddress = host !== null && /^(\[|[\d.]+$)/.test(host)
    check.addIssue(isAddress ? 'Must be a domain name, not an IP address' : 'Must be a domain such as shop.example.com')
    return z.NEVER
  })

export function isCode(text: string): boolean {
  return text.length >= 3 && text.length <= 50 && LABEL.test(text) && !text.startsWith('xn--')
}

export const code = z
  .string()
  .trim()
  .toLowerCase()
  .refine(isCode, 'Must be 3 to 50 letters, digits or dashes, with no dash first or last')

export const storeCode = code.refine((text) => !RESERVED_CODES.includes(text), 'Is reserved')
