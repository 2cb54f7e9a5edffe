import type * as z from 'zod'
import type { accountSchema } from '../accounts/customers.ts'
import type { auditEntrySchema, signInDaySchema } from '../audit/trail.ts'
import type * as Model from '../client/models.ts'
import type { domainSchema } from '../domains/domains.ts'
import type { deliverySchema, webhookSchema } from '../events/webhooks.ts'
import type { merchantSchema } from '../operators/merchants.ts'
import type { platformSchema } from '../operators/platforms.ts'
import type { storeSchema } from '../operators/stores.ts'
import type { userSchema } from '../operators/users.ts'
import type { deviceSchema } from '../sessions/devices.ts'
import type { apiKeySchema } from '../teams/api-keys.ts'
import type { invitationSchema } from '../teams/invitations.ts'
import type { offerSchema } from '../teams/joining.ts'
import type { memberSchema } from '../teams/members.ts'
import type { permissionCatalogueSchema } from '../teams/permission-catalogue.ts'
import type { roleSchema } from '../teams/roles.ts'
import type { settingsSchema } from '../tenancy/settings.ts'
import type { themeSchema } from '../themes/schema.ts'
import type { meSchema, tokensSchema } from './auth/views.ts'

type Keeps<Schema extends z.ZodType<Promised>, Promised> = Schema

/** The published client has its own copy of these types. This stops compiling when one promises what no reply holds. */
export type ClientModels = [
  Keeps<typeof accountSchema, Model.Customer>,
  Keeps<typeof apiKeySchema, Model.ApiKey>,
  Keeps<typeof auditEntrySchema, Model.AuditEntry>,
  Keeps<typeof deliverySchema, Model.WebhookDelivery>,
  Keeps<typeof deviceSchema, Model.Device>,
  Keeps<typeof domainSchema, Model.Domain>,
  Keeps<typeof invitationSchema, Model.Invitation>,
  Keeps<typeof memberSchema, Model.Member>,
  Keeps<typeof merchantSchema, Model.Merchant>,
  Keeps<typeof meSchema, Model.Me>,
  Keeps<typeof offerSchema, Model.InvitationOffer>,
  Keeps<typeof permissionCatalogueSchema, { categories: Model.PermissionCategory[] }>,
  Keeps<typeof platformSchema, Model.Platform>,
  Keeps<typeof roleSchema, Model.Role>,
  Keeps<typeof settingsSchema, Model.Settings>,
  Keeps<typeof signInDaySchema, Model.SignInDay>,
  Keeps<typeof storeSchema, Model.Store>,
  Keeps<typeof themeSchema, Model.Theme>,
  Keeps<typeof tokensSchema, Model.Tokens>,
  Keeps<typeof userSchema, Model.User>,
  Keeps<typeof webhookSchema, Model.Webhook>,
]
