import { parse } from 'tldts'
import { isDnsName } from './hostnames.ts'

/** Why a user may not have Lintel call this URL, or null. In development any http(s) host will do. */
export function callableUrlFault(text: string, isDevelopment: boolean): string | null {
  const url = URL.parse(text)
  if (!url || !/^https?:$/.test(url.protocol)) return 'Must be an https:// URL'
  if (url.username || url.password) return 'Must not hold a username or password'
  if (isDevelopment) return null
  if (url.protocol !== 'https:') return 'Must use https'

  // The URL parser has by now turned every spelling of an address into its usual form.
  const host = url.hostname.replace(/\.$/, '')
  if (!isDnsName(host)) return 'Must name a host, not an IP address'
  const { isIcann, domain } = parse(host)
  return isIcann && domain && !/\.(arpa|onion)$/.test(host) ? null : 'Must be on a public domain name'
}
