import { merchantOwner } from '../access/rules.ts'
import { route } from '../http/route.ts'
import { merchantSchema, profilePatchSchema, readMerchant, updateMerchant } from '../operators/merchants.ts'
import { listStores, storeSchema } from '../operators/stores.ts'
import { pageSchema, searchQuery } from '../storage/paging.ts'

const base = '/api/v1/merchant'

export const merchantRoutes = [
  route({
    method: 'GET',
    path: `${base}/profile`,
    summary: 'Read your merchant profile',
    access: merchantOwner,
    reply: merchantSchema,
    handler: ({ ctx, principal }) => readMerchant(ctx, null, principal.merchant.id),
  }),
  route({
    method: 'PUT',
    path: `${base}/profile`,
    summary: 'Change your merchant profile',
    access: merchantOwner,
    body: profilePatchSchema,
    reply: merchantSchema,
    handler: ({ ctx, principal, body }) => updateMerchant(ctx, null, principal.merchant.id, body),
  }),
  route({
    method: 'GET',
    path: `${base}/stores`,
    summary: 'List your stores',
    access: merchantOwner,
    query: searchQuery,
    reply: pageSchema(storeSchema),
    handler: ({ ctx, principal, query }) =>
      listStores(ctx, { scope: null, listed: null }, { ...query, merchant_id: principal.merchant.id }),
  }),
]
