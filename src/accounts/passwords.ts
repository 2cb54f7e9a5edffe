import { randomBytes, timingSafeEqual } from 'node:crypto'
import type { Config } from '../config.ts'
import { argon2id } from './argon2.ts'
import { type Argon2Cost, passwordBytes, readPhc, writePhc } from './phc.ts'

function costOf(config: Config): Argon2Cost {
  return { memorySize: config.ARGON2_MEMORY_KIB, passes: config.ARGON2_PASSES, parallelism: 1 }
}

export async function hashPassword(config: Config, password: string): Promise<string> {
  const cost = costOf(config)
  const salt = randomBytes(16)
  return writePhc({ ...cost, salt, digest: await argon2id(passwordBytes(password), salt, cost, 32) })
}

/** Without a hash to check, it does the same work and says no, so that time does not tell who has an account. */
export async function verifyPassword(config: Config, hash: string | null, password: string): Promise<boolean> {
  const stored = hash === null ? null : readPhc(hash)
  const bytes = passwordBytes(password)
  // The library refuses input this short, and no password is.
  if (!stored || bytes.length < 2) {
    await hashPassword(config, 'the work of a real check')
    return false
  }
  return timingSafeEqual(await argon2id(bytes, stored.salt, stored, stored.digest.length), stored.digest)
}

export function needsRehash(config: Config, hash: string): boolean {
  const stored = readPhc(hash)
  const { memorySize, passes } = costOf(config)
  return !stored || stored.memorySize < memorySize || stored.passes < passes
}
