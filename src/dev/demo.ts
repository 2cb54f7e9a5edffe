import { sql } from 'drizzle-orm'
import { presetRoles } from '../access/presets.ts'
import { insertStaff } from '../accounts/accounts.ts'
import { hashPassword } from '../accounts/passwords.ts'
import type { Context } from '../context.ts'
import { failure } from '../errors.ts'
import { fold } from '../fields.ts'
import { commitUnless } from '../storage/commit.ts'
import { noRow, type Write } from '../storage/database.ts'
import { newId } from '../storage/ids.ts'
import { accounts } from '../storage/schema/accounts.ts'
import { members, roles } from '../storage/schema/teams.ts'
import { domains, merchants, platforms, storePlatforms, stores } from '../storage/schema/tenancy.ts'
import { reindex } from '../storage/search-index.ts'
import { insertPresetRoles } from '../teams/roles.ts'
import { refreshDirectory } from '../tenancy/directory.ts'
import type { SignInMethod } from '../vocabulary.ts'
import { DEMO_PASSWORD } from './demo-logins.ts'

/** Loads the demo into an empty database, in one batch. Says whether it did. */
export async function loadDemo(ctx: Context): Promise<boolean> {
  const { db } = ctx
  const passwordHash = await hashPassword(ctx.config, DEMO_PASSWORD)
  const createdAt = Date.now()
  const [platformId, acmeId, globexId] = [newId('plt'), newId('sto'), newId('sto')]

  const shop = (storeId: string, code: string, name: string, signInMethods: SignInMethod[]): Write[] => {
    const [ownerId, merchantId] = [newId('usr'), newId('mer')]
    const owner = { id: ownerId, email: `owner@${code}.example`, username: `${code}-owner`, passwordHash }
    const customer = { id: newId('cus'), realm: storeId, email: 'customer@example.com', passwordHash }
    return [
      ...insertStaff(ctx, { ...owner, role: 'merchant_owner' }),
      db.insert(merchants).values({ id: merchantId, name, searchName: fold(name), ownerId, platformId, createdAt }),
      db
        .insert(stores)
        .values({ id: storeId, merchantId, code, name, searchName: fold(name), signInMethods, createdAt }),
      db.insert(storePlatforms).values({ storeId, platformId }),
      ...reindex(db, 'merchant', merchantId),
      ...reindex(db, 'store', storeId),
      insertPresetRoles(ctx, storeId),
      db.insert(accounts).values({ ...customer, role: 'customer', emailVerifiedAt: createdAt, createdAt }),
    ]
  }
  const acmeMember = (role: string): Write[] => {
    const id = newId('usr')
    const roleId = sql`(select id from ${roles} where store_id = ${acmeId} and name = ${role})`
    return [
      ...insertStaff(ctx, { id, email: `${role}@acme.example`, role: 'store_member', passwordHash }),
      db.insert(members).values({ storeId: acmeId, accountId: id, roleId, createdAt }),
    ]
  }

  const notEmpty = failure('PLATFORM_ALREADY_EXISTS')
  const customDomain = { id: newId('dom'), storeId: acmeId, domain: 'acme.test', challenge: 'lintel-verify=demo' }
  return commitUnless(ctx, notEmpty, {
    requires: [[noRow(platforms, sql`1`), notEmpty]],
    writes: [
      db.insert(platforms).values({
        id: platformId,
        code: 'main',
        name: 'Lintel',
        domain: 'localhost',
        defaultLanguage: 'en',
        createdAt,
      }),
      ...insertStaff(ctx, { id: newId('usr'), email: 'admin@example.com', role: 'super_admin', passwordHash }),
      ...shop(acmeId, 'acme', 'Acme', ['password', 'email_code', 'passkey', 'social']),
      ...shop(globexId, 'globex', 'Globex', ['password']),
      ...Object.keys(presetRoles).flatMap(acmeMember),
      db.insert(domains).values({ ...customDomain, verifiedAt: createdAt, createdAt }),
    ],
    audit: {
      action: 'platform.create',
      actor: { type: 'system', id: null },
      target: { type: 'platform', id: platformId },
      platformId,
    },
    jobs: [
      refreshDirectory({ platforms: true, storeId: acmeId, domain: 'acme.test' }),
      refreshDirectory({ storeId: globexId }),
    ],
  })
}
