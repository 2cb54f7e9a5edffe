import { createLintel, type LintelEnv, type Module } from 'lintel'
import { loyalty } from './loyalty.ts'

/** Permissions for products and orders are built in. This one is the shop's own. */
const payments = {
  id: 'payments',
  label: 'Payments',
  permissions: {
    'payments.record': { label: 'Record payments', description: 'Mark an order as paid' },
  },
} as const satisfies Module

export const lintel = createLintel({ modules: [payments], plugins: [loyalty] })

export type ShopEnv = LintelEnv<{ SHOP: D1Database }>
