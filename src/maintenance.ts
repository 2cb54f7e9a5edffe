import { inArray, lt, lte, type SQL } from 'drizzle-orm'
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core'
import { invalidationJob } from './access/invalidation.ts'
import { totpSeal } from './accounts/second-factor.ts'
import type { Context, JobKind } from './context.ts'
import { hostnameJob } from './domains/certificates.ts'
import { checkDueDomains } from './domains/verification.ts'
import { DELIVERY_RETENTION, webhookJob, webhookSeal } from './events/delivery.ts'
import { logFailure } from './log.ts'
import { mailJob } from './mail/send.ts'
import { CHALLENGE_SEAL } from './methods/challenges.ts'
import { providerSeal } from './methods/oidc.ts'
import { idAt } from './storage/ids.ts'
import { drainOutbox, OUTBOX_SEAL } from './storage/outbox.ts'
import { reseal, type SealedColumn } from './storage/resealing.ts'
import { accounts, links } from './storage/schema/accounts.ts'
import { challenges, identityProviders } from './storage/schema/methods.ts'
import { auditLog, outbox } from './storage/schema/records.ts'
import { invitations } from './storage/schema/teams.ts'
import { deliveries, webhooks } from './storage/schema/webhooks.ts'
import { directoryJob } from './tenancy/directory.ts'
import { DAY } from './time.ts'

const jobKinds: JobKind[] = [invalidationJob, directoryJob, mailJob, hostnameJob]

const sealedColumns: SealedColumn[] = [
  { id: accounts.id, sealed: accounts.totpSecret, purpose: totpSeal },
  { id: outbox.id, sealed: outbox.payload, purpose: () => OUTBOX_SEAL },
  { id: webhooks.id, sealed: webhooks.secret, purpose: webhookSeal },
  { id: identityProviders.id, sealed: identityProviders.clientSecret, purpose: providerSeal },
  { id: challenges.id, sealed: challenges.payload, purpose: () => CHALLENGE_SEAL },
]

const DELETED_A_RUN = 5000

async function deleteLapsed({ db, config }: Context): Promise<void> {
  const now = Date.now()
  const lapsed: [key: SQLiteColumn, condition: SQL][] = [
    [links.tokenHash, lte(links.expiresAt, now)],
    [challenges.id, lte(challenges.expiresAt, now)],
    [invitations.id, lte(invitations.expiresAt, now)],
    [deliveries.id, lt(deliveries.id, idAt('dlv', now - DELIVERY_RETENTION))],
    [auditLog.id, lt(auditLog.id, idAt('aud', now - config.AUDIT_RETENTION_DAYS * DAY))],
  ]
  for (const [key, condition] of lapsed) {
    await db
      .delete(key.table)
      .where(inArray(key, db.select({ key }).from(key.table).where(condition).limit(DELETED_A_RUN)))
  }
}

/** What cron does each minute. Each task does a bounded amount, and one that fails does not stop the rest. */
export async function runMaintenance(ctx: Context): Promise<void> {
  const tasks = {
    outbox: () => drainOutbox(ctx, jobKinds),
    domains: () => checkDueDomains(ctx),
    lapsed: () => deleteLapsed(ctx),
    reseal: () => reseal(ctx, sealedColumns),
    // Apart and last, so that a merchant's dead endpoint holds up nobody's mail.
    webhooks: () => drainOutbox(ctx, [webhookJob]),
  }
  for (const [task, run] of Object.entries(tasks))
    await run().catch((error) => logFailure('cron.failed', error, { task }))
}
