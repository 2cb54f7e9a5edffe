import { Buffer } from 'node:buffer'
import simd from 'argon2id/dist/simd.wasm'
import setupWasm, { type computeHash } from 'argon2id/lib/setup.js'

export interface Argon2Cost {
  memorySize: number
  passes: number
  parallelism: number
}

export interface Argon2Hash extends Argon2Cost {
  salt: Uint8Array
  digest: Uint8Array
}

let hasher: computeHash | undefined
let isLoading = false

/** One instance for the isolate, made on first use: each reserves 65 MiB, so a second would exceed a Worker's memory. */
async function loadHasher(): Promise<computeHash> {
  // A promise must not be shared between requests, so latecomers wait on their own timer.
  while (isLoading) await scheduler.wait(1)
  if (hasher) return hasher

  isLoading = true
  try {
    const instantiate = (imports: WebAssembly.Imports): { module: unknown; instance: unknown } => ({
      module: simd,
      instance: new WebAssembly.Instance(simd, imports),
    })
    hasher = await setupWasm(instantiate, instantiate)
    return hasher
  } finally {
    isLoading = false
  }
}

export async function argon2id(
  password: Uint8Array,
  salt: Uint8Array,
  cost: Argon2Cost,
  tagLength: number,
): Promise<Uint8Array> {
  const { memorySize, passes, parallelism } = cost
  return (await loadHasher())({ password, salt, memorySize, passes, parallelism, tagLength })
}

const PHC = /^\$argon2id\$v=19\$m=(\d{1,9}),t=(\d{1,9}),p=(\d{1,3})\$([A-Za-z0-9+/]{11,})\$([A-Za-z0-9+/]{11,})$/

export function readPhc(text: string): Argon2Hash | null {
  const [, memorySize, passes, parallelism, salt, digest] = PHC.exec(text) ?? []
  if (!salt || !digest) return null
  const cost = { memorySize: Number(memorySize), passes: Number(passes), parallelism: Number(parallelism) }
  return { ...cost, salt: Buffer.from(salt, 'base64'), digest: Buffer.from(digest, 'base64') }
}

export function writePhc({ memorySize, passes, parallelism, salt, digest }: Argon2Hash): string {
  const unpadded = (bytes: Uint8Array): string => Buffer.from(bytes).toString('base64').replace(/=+$/, '')
  return `$argon2id$v=19$m=${memorySize},t=${passes},p=${parallelism}$${unpadded(salt)}$${unpadded(digest)}`
}
