import { Buffer } from 'node:buffer'
import { generateAuthenticationOptions, verifyAuthenticationResponse } from '@simplewebauthn/server'
import { and, eq, sql } from 'drizzle-orm'
import { areaRules } from '../access/principal.ts'
import { assertOffered, type Door, realmOf } from '../accounts/accounts.ts'
import type { Context } from '../context.ts'
import { failure } from '../errors.ts'
import { auditingFailure, type Proven } from '../sessions/sign-in.ts'
import { commit } from '../storage/commit.ts'
import { anyRow } from '../storage/database.ts'
import { accounts } from '../storage/schema/accounts.ts'
import { passkeys } from '../storage/schema/methods.ts'
import type { Assertion, CeremonyOptions } from './passkey-messages.ts'
import { CEREMONY_LIFETIME, ceremonyOrigins, expectCeremony, newCeremony, relyingPartyOf } from './relying-party.ts'

const method = 'passkey'
const PURPOSE = 'sign in'

/** No credentials are listed: the authenticator says whose passkey it is, so no username is needed or given away. */
export async function passkeySignInOptions({ config }: Context, door: Door): Promise<CeremonyOptions> {
  assertOffered(door, method)
  const challenge = newCeremony(config, door, PURPOSE)
  const rpID = relyingPartyOf(door)
  return {
    ...(await generateAuthenticationOptions({
      rpID,
      challenge,
      timeout: CEREMONY_LIFETIME,
      userVerification: 'required',
    })),
  }
}

export async function provePasskey(ctx: Context, door: Door, assertion: Assertion): Promise<Proven> {
  assertOffered(door, method)
  const rpId = relyingPartyOf(door)
  const row = await ctx.db
    .select({ passkey: passkeys, account: accounts })
    .from(passkeys)
    .innerJoin(accounts, eq(accounts.id, passkeys.accountId))
    .where(and(eq(passkeys.realm, realmOf(door)), eq(passkeys.credentialId, assertion.id), eq(passkeys.rpId, rpId)))
    .get()
  const held = row && areaRules[door.area].roles.includes(row.account.role) ? row : undefined

  return auditingFailure(ctx, door, { account: held?.account, method }, async () => {
    const refused = failure('INVALID_CREDENTIALS', {
      message: 'This passkey is not known here, or its answer has lapsed.',
    })
    const { userHandle, ...signed } = assertion.response
    if (!held || Buffer.from(userHandle ?? '', 'base64url').toString() !== held.account.id) throw refused

    const { passkey, account } = held
    const ceremony = expectCeremony(ctx, door, PURPOSE)
    const result = await verifyAuthenticationResponse({
      response: { ...assertion, response: signed, clientExtensionResults: {} },
      expectedChallenge: ceremony.isOurs,
      expectedOrigin: ceremonyOrigins(ctx.config, door),
      expectedRPID: rpId,
      credential: {
        id: passkey.credentialId,
        publicKey: new Uint8Array(Buffer.from(passkey.publicKey, 'base64url')),
        counter: passkey.counter,
      },
    }).catch(() => null)
    if (!result?.verified) throw refused

    const { requires, writes } = ceremony.spending(refused)
    const isThisOne = eq(passkeys.id, passkey.id)
    const used = {
      counter: sql`max(${passkeys.counter}, ${result.authenticationInfo.newCounter})`,
      lastUsedAt: Date.now(),
    }
    await commit(ctx, {
      requires: [...requires, [anyRow(passkeys, isThisOne), refused]],
      writes: [...writes, ctx.db.update(passkeys).set(used).where(isThisOne)],
      audit: [],
    })
    return { account, method }
  })
}
