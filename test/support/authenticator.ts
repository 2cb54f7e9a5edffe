import { Buffer } from 'node:buffer'
import { createHash, generateKeyPairSync, randomBytes, sign } from 'node:crypto'
import { isoCBOR } from '@simplewebauthn/server/helpers'

const encode = (bytes) => Buffer.from(bytes).toString('base64url')
const sha256 = (bytes) => createHash('sha256').update(bytes).digest()
const [PRESENT, VERIFIED, HAS_CREDENTIAL] = [0x01, 0x04, 0x40]

/** A WebAuthn authenticator with one ES256 key. Unlike a browser's, it will sign for the wrong site if asked to. */
export function newAuthenticator(origin) {
  const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' })
  const id = randomBytes(16)
  const credential = { id: encode(id), rawId: encode(id), type: 'public-key' }
  const dataFor = (rpId, flags, counter = 0) => Buffer.concat([sha256(rpId), Buffer.from([flags, 0, 0, 0, counter])])
  let userHandle

  return {
    create({ challenge, rp, user }) {
      userHandle = user.id
      const { x, y } = publicKey.export({ format: 'jwk' })
      const point = [x, y].map((half) => new Uint8Array(Buffer.from(half, 'base64url')))
      const key = isoCBOR.encode(
        new Map([
          [1, 2],
          [3, -7],
          [-1, 1],
          [-2, point[0]],
          [-3, point[1]],
        ]),
      )
      const authData = Buffer.concat([
        dataFor(rp.id, PRESENT | VERIFIED | HAS_CREDENTIAL),
        Buffer.alloc(16),
        Buffer.from([0, 16]),
        id,
        key,
      ])
      const attestation = isoCBOR.encode(
        new Map([
          ['fmt', 'none'],
          ['attStmt', new Map()],
          ['authData', new Uint8Array(authData)],
        ]),
      )
      const clientDataJSON = encode(JSON.stringify({ type: 'webauthn.create', challenge, origin }))
      return { ...credential, response: { clientDataJSON, attestationObject: encode(attestation) } }
    },
    get({ challenge, rpId }, { verified = true, counter, ...changes } = {}) {
      const clientData = JSON.stringify({ type: 'webauthn.get', challenge, origin: changes.origin ?? origin })
      const authData = dataFor(changes.rpId ?? rpId, PRESENT | (verified ? VERIFIED : 0), counter)
      const signature = sign('sha256', Buffer.concat([authData, sha256(clientData)]), privateKey)
      const response = {
        clientDataJSON: encode(clientData),
        authenticatorData: encode(authData),
        signature: encode(signature),
        userHandle,
      }
      return { ...credential, response }
    },
  }
}
