import type { Config } from '../config.ts'
import type { ErrorCode } from '../errors.ts'
import type { Area, SignInMethod } from '../vocabulary.ts'
import type { Grants, StoreGrant } from './grants.ts'
import { type AccountPrincipal, areaRules } from './principal.ts'

/** Where a session acts. */
export interface Seat {
  sessionId: string
  area: Area
  storeId: string | null
  platformId: string | null
}

export type Standing = { principal: AccountPrincipal } | { refused: ErrorCode }

export function wrongArea(area: Area | 'platform'): ErrorCode {
  return area === 'admin' ? 'ADMIN_REQUIRED' : 'INSUFFICIENT_PERMISSIONS'
}

export function isUsable(grant: StoreGrant): boolean {
  return grant.isOpen && grant.isActiveMember
}

/** Who an account is in a seat, or why it may not sit there. Pure, and the same at sign-in, refresh and use. */
export function standingOf(
  grants: Grants,
  seat: Seat,
  since: { method: SignInMethod; createdAt: number },
  config: Config,
): Standing {
  const { profile } = grants
  if (!grants.isActive) return { refused: 'USER_NOT_ACTIVE' }
  if (!areaRules[seat.area].roles.includes(profile.role)) return { refused: wrongArea(seat.area) }

  const signedIn = {
    ...profile,
    sessionId: seat.sessionId,
    signedInWith: since.method,
    signedInAt: since.createdAt,
    mustEnrolMfa: false,
  }
  const grant = grants.stores.find(({ store }) => store.id === seat.storeId)

  switch (seat.area) {
    case 'admin': {
      const platformIds = profile.role === 'super_admin' ? null : grants.platformIds
      const stillTheirs = seat.platformId !== null && (platformIds?.includes(seat.platformId) ?? true)
      const selectedPlatformId = stillTheirs ? seat.platformId : null
      const mustEnrolMfa = config.ADMIN_REQUIRE_MFA && !profile.hasMfa
      return { principal: { ...signedIn, type: 'user', area: 'admin', mustEnrolMfa, platformIds, selectedPlatformId } }
    }
    case 'merchant': {
      if (!grants.merchant?.isActive) return { refused: 'INSUFFICIENT_PERMISSIONS' }
      const merchant = { id: grants.merchant.id, name: grants.merchant.name }
      return { principal: { ...signedIn, type: 'user', area: 'merchant', merchant } }
    }
    case 'store': {
      if (!grant?.isOpen) return { refused: 'STORE_ACCESS_DENIED' }
      if (!grant.isActiveMember) return { refused: 'INACTIVE_STORE_MEMBERSHIP' }
      const { store, isOwner, permissions, roleName: storeRole } = grant
      const mustEnrolMfa = grant.requireMfa && !profile.hasMfa
      const inStore = { store, isOwner, permissions, storeRole, mustEnrolMfa }
      return { principal: { ...signedIn, type: 'user', area: 'store', ...inStore } }
    }
    case 'storefront':
      // A suspended store's customers are stopped earlier, when the host finds no store.
      if (!grant) return { refused: 'INVALID_TOKEN' }
      return { principal: { ...signedIn, type: 'customer', area: 'storefront', store: grant.store } }
  }
}
