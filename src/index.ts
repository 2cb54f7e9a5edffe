export { ApiKeyObject } from './access/api-key-object.ts'
export type { BuiltInPermission, MenuItem, Module, PermissionDefinition } from './access/modules.ts'
export type {
  AccountPrincipal,
  AdminPrincipal,
  ApiKeyPrincipal,
  CustomerPrincipal,
  MemberPrincipal,
  MerchantPrincipal,
  Principal,
  StorePrincipal,
  StoreSummary,
} from './access/principal.ts'
export type { Env } from './context.ts'
export { ApiError, type ErrorCode, failure, invalidField } from './errors.ts'
export type { BuiltInEvent, LintelEvent } from './events/events.ts'
export type { Capability, Events, Filter, Filters, Hook, Plugin, PluginContext, PluginTools } from './events/plugins.ts'
export { LimiterObject } from './limits/limiter-object.ts'
export type { Guards, RateLimit } from './platform/guards.ts'
export { createLintel, type Lintel, type LintelOptions } from './platform/lintel.ts'
export type { LintelEnv } from './platform/variables.ts'
export { AccountObject } from './sessions/account-object.ts'
export type { AccountRole, Area, Language } from './vocabulary.ts'
