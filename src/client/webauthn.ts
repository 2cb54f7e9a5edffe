// WebAuthn takes and gives bytes, which the API sends as base64url. Browsers have converted them only since 2025.

export interface RequestOptions extends Omit<PublicKeyCredentialRequestOptions, 'challenge' | 'allowCredentials'> {
  challenge: string
}

export interface CreationOptions
  extends Omit<PublicKeyCredentialCreationOptions, 'challenge' | 'user' | 'excludeCredentials'> {
  challenge: string
  user: { id: string; name: string; displayName: string }
  excludeCredentials?: (Omit<PublicKeyCredentialDescriptor, 'id'> & { id: string })[]
}

/** A challenge lasts ten minutes, and a sign-in page may stay open for longer. */
const RENEW_AFTER_MS = 5 * 60_000

function bytesOf(text: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(text.replaceAll('-', '+').replaceAll('_', '/')), (letter) => letter.charCodeAt(0))
}

function textOf(bytes: ArrayBuffer): string {
  return btoa(String.fromCharCode(...new Uint8Array(bytes)))
    .replaceAll('+', '-')
    .replaceAll('/', '_')
    .replaceAll('=', '')
}

function asJson({ id, rawId, type, response: { clientDataJSON } }: PublicKeyCredential, response: object): object {
  return { id, rawId: textOf(rawId), type, response: { clientDataJSON: textOf(clientDataJSON), ...response } }
}

/** False outside a browser, in an old one, and on plain HTTP other than `localhost`. */
export function supportsPasskeys(): boolean {
  return 'PublicKeyCredential' in globalThis
}

export async function createCredential(options: CreationOptions, signal?: AbortSignal): Promise<object> {
  const publicKey = {
    ...options,
    challenge: bytesOf(options.challenge),
    user: { ...options.user, id: bytesOf(options.user.id) },
    excludeCredentials: options.excludeCredentials?.map((each) => ({ ...each, id: bytesOf(each.id) })),
  }
  const credential = (await navigator.credentials.create({ publicKey, signal })) as PublicKeyCredential
  const response = credential.response as AuthenticatorAttestationResponse
  return asJson(credential, {
    attestationObject: textOf(response.attestationObject),
    transports: response.getTransports?.(),
  })
}

export async function getCredential(
  options: RequestOptions,
  how?: Pick<CredentialRequestOptions, 'signal' | 'mediation'>,
): Promise<object> {
  const publicKey = { ...options, challenge: bytesOf(options.challenge) }
  const credential = (await navigator.credentials.get({ publicKey, ...how })) as PublicKeyCredential
  const { authenticatorData, signature, userHandle } = credential.response as AuthenticatorAssertionResponse
  return asJson(credential, {
    authenticatorData: textOf(authenticatorData),
    signature: textOf(signature),
    userHandle: userHandle && textOf(userHandle),
  })
}

/** Waits for a passkey to be picked from autofill. Null if the browser has no such thing, or once `stop` aborts. */
export async function autofilledCredential(
  fetchOptions: () => Promise<RequestOptions>,
  stop?: AbortSignal,
): Promise<object | null> {
  if (!supportsPasskeys() || !(await PublicKeyCredential.isConditionalMediationAvailable?.())) return null
  while (!stop?.aborted) {
    const round = new AbortController()
    const timer = setTimeout(() => round.abort(), RENEW_AFTER_MS)
    stop?.addEventListener('abort', () => round.abort(), { signal: round.signal })
    try {
      return await getCredential(await fetchOptions(), { mediation: 'conditional', signal: round.signal })
    } catch (error) {
      if (!round.signal.aborted) throw error
    } finally {
      clearTimeout(timer)
    }
  }
  return null
}
