import { Buffer } from 'node:buffer'
import { eq } from 'drizzle-orm'
import { type Door, realmOf } from '../accounts/accounts.ts'
import type { Config } from '../config.ts'
import type { Context } from '../context.ts'
import type { ApiError } from '../errors.ts'
import { deriveKey, mac, randomToken, sameSecret, signingSecrets } from '../secrets.ts'
import type { Change } from '../storage/commit.ts'
import { noRow } from '../storage/database.ts'
import { challenges } from '../storage/schema/methods.ts'
import { isAtOrUnder } from '../tenancy/hostnames.ts'
import { originOf, storefrontOrigins } from '../tenancy/urls.ts'
import { MINUTE } from '../time.ts'
import { challengeId } from './challenges.ts'

export const CEREMONY_LIFETIME = 10 * MINUTE

/** The domain that a passkey is tied to: the store's host for customers, the platform's domain for staff. */
export function relyingPartyOf({ area, site }: Door): string {
  return area === 'storefront' ? site.host : site.platform.domain
}

/** Where a ceremony may run. A browser would let any subdomain use the domain's passkeys; this does not. */
export function ceremonyOrigins(config: Config, door: Door): string[] {
  const others = door.area === 'storefront' ? storefrontOrigins(config, door.site) : config.ALLOWED_ORIGINS
  const underIt = others.filter((origin) => isAtOrUnder(new URL(origin).hostname, relyingPartyOf(door)))
  return [originOf(config, door.site.host), ...underIt]
}

function proofOf(secret: string, door: Door, purpose: string, head: string): string {
  return mac(
    deriveKey(secret, 'passkey challenge'),
    [purpose, door.area, realmOf(door), relyingPartyOf(door), head].join(' '),
  )
}

/** Autofill asks for a challenge on every view of a sign-in page, so one is signed, and stored only once it is used. */
export function newCeremony(config: Config, door: Door, purpose: string): string {
  const head = `${Date.now() + CEREMONY_LIFETIME}.${randomToken()}`
  return `${head}.${proofOf(config.JWT_SECRET, door, purpose, head)}`
}

export interface Ceremony {
  /** For the library, which hands it the challenge that the authenticator signed. */
  isOurs(encoded: string): boolean
  /** Uses that challenge up: of two answers to it, only the first commits. */
  spending(refusal: ApiError): Required<Pick<Change, 'requires' | 'writes'>>
}

export function expectCeremony({ config, db }: Context, door: Door, purpose: string): Ceremony {
  let nonce = ''
  return {
    isOurs(encoded) {
      const [expiresAt, random = '', proof = ''] = Buffer.from(encoded, 'base64url').toString().split('.')
      nonce = random
      const isSigned = signingSecrets(config).some((secret) =>
        sameSecret(proof, proofOf(secret, door, purpose, `${expiresAt}.${random}`)),
      )
      return isSigned && Number(expiresAt) > Date.now()
    },
    spending(refusal) {
      const id = challengeId('passkey', nonce)
      return {
        requires: [[noRow(challenges, eq(challenges.id, id)), refusal]],
        writes: [db.insert(challenges).values({ id, payload: '', expiresAt: Date.now() + CEREMONY_LIFETIME })],
      }
    },
  }
}
