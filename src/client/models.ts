/** The objects of the API, as JSON. Times are ISO 8601 UTC. */

export type Area = 'admin' | 'merchant' | 'store' | 'storefront'
export type Delivery = 'cookie' | 'body' | 'cookie_only'
export type Language = 'en' | 'fr' | 'de'
export type SignInMethod = 'password' | 'email_code' | 'passkey' | 'social'
export type AdminRole = 'super_admin' | 'platform_admin'
export type AccountRole = AdminRole | 'merchant_owner' | 'store_member' | 'customer'

export interface Page<T> {
  items: T[]
  next_cursor: string | null
}

interface Stored {
  id: string
  created_at: string
}

export interface StoreRef {
  id: string
  code: string
  name: string
}

export interface Profile {
  first_name: string | null
  last_name: string | null
  preferred_language: Language | null
}

/** Who is signed in. The optional fields depend on the area. */
export interface Me extends Profile {
  id: string
  email: string
  username?: string
  role: AccountRole
  language: Language
  has_password: boolean
  mfa_enabled: boolean
  mfa_enrolment_required: boolean
  store?: StoreRef
  store_role?: string
  is_owner?: boolean
  permissions?: string[]
  merchant?: { id: string; name: string }
  accessible_platforms?: string[]
  platform_id?: string | null
}

export interface Tokens {
  access_token?: string
  refresh_token?: string
  device_token?: string
  expires_in: number
  user: Me
}

export interface Device extends Stored {
  area: Area
  browser: string | null
  os: string | null
  user_agent: string | null
  ip: string | null
  country: string | null
  current: boolean
  last_used_at: string
}

export interface Passkey extends Stored {
  name: string
  /** The one domain on which it works. */
  domain: string
  last_used_at: string | null
}

/** A provider's account that is linked to a customer's. */
export interface Identity extends Stored {
  provider_name: string
  issuer: string
  subject: string
}

export interface IdentityProvider extends Stored {
  code: string
  name: string
  issuer: string
  client_id: string
  redirect_uri: string
}

export interface MenuItem {
  id: string
  label: string
  path: string
}

export interface Customer extends Stored, Profile {
  email: string
  is_active: boolean
  email_verified: boolean
  mfa_enabled: boolean
  last_login_at: string | null
}

export interface AuditEntry extends Stored {
  action: string
  actor_type: string
  actor_id: string | null
  actor_email: string | null
  target_type: string | null
  target_id: string | null
  target_email: string | null
  store_id: string | null
  store_code: string | null
  ip: string | null
  request_id: string
  details: Record<string, unknown>
}

export interface User extends Customer {
  username: string | null
  role: AccountRole
  platform_ids: string[]
}

export interface Platform extends Stored, StoreRef {
  domain: string
  default_language: Language
  modules: string[]
  hidden_menu_items: string[]
}

export interface Merchant extends Stored {
  name: string
  contact_email: string | null
  owner_id: string
  owner_email: string
  platform_id: string
  is_active: boolean
}

export interface Store extends Stored, StoreRef {
  merchant_id: string
  merchant_name: string
  platform_ids: string[]
  is_active: boolean
}

export interface Member {
  user_id: string
  email: string
  username: string | null
  first_name: string | null
  last_name: string | null
  role_id: string | null
  role_name: string
  is_owner: boolean
  is_active: boolean
  mfa_enabled: boolean
  joined_at: string | null
}

export interface Invitation extends Stored {
  email: string
  role_id: string
  role_name: string
  is_expired: boolean
  expires_at: string
}

export interface InvitationOffer {
  email: string
  role_name: string
  store: StoreRef
  has_account: boolean
}

export interface Role extends Stored {
  store_id: string
  name: string
  permissions: string[]
  is_preset: boolean
  member_count: number
}

export interface PermissionCategory {
  id: string
  label: string
  module: string
  is_enabled: boolean
  permissions: { id: string; label: string; description: string; is_owner_only: boolean }[]
}

export interface Domain extends Stored {
  domain: string
  is_verified: boolean
  is_active: boolean
  is_primary: boolean
  ssl_status: string | null
  /** Customers' passkeys that work on this domain and on no other. */
  passkey_count: number
  verified_at: string | null
}

export interface DnsRecord {
  type: string
  name: string
  value: string
}

export interface ApiKey extends Stored {
  name: string
  hint: string
  permissions: string[]
  expires_at: string | null
  last_used_at: string | null
}

export interface Webhook extends Stored {
  url: string
  events: string[]
  is_active: boolean
}

export interface WebhookDelivery extends Stored {
  event_id: string
  event_type: string
  payload: Record<string, unknown>
  status: 'pending' | 'delivered' | 'failed'
  attempts: number
  response_status: number | null
  error: string | null
  last_attempt_at: string | null
}

export interface Settings {
  name: string
  default_language: Language | null
  languages: Language[]
  allowed_origins: string[]
  require_mfa: boolean
  sign_in_methods: SignInMethod[]
}

export interface Theme {
  preset: string
  colors: Record<'primary' | 'secondary' | 'accent' | 'background' | 'text' | 'border', string>
  fonts: Record<'heading' | 'body', string>
  layout: Record<'style' | 'corners' | 'header', string>
  social_links: Partial<Record<string, string>>
  custom_css: string
  /** Paths under the store's address. */
  images: Record<'logo' | 'logo_dark' | 'favicon' | 'banner', string | null>
}

/** Any part of a theme. Null removes a social link. */
export type ThemePatch = { [Part in Exclude<keyof Theme, 'images' | 'social_links'>]?: Partial<Theme[Part]> } & {
  social_links?: Partial<Record<string, string | null>>
}

export interface SignInDay {
  date: string
  sign_ins: number
  failures: number
}
