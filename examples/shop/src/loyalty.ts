import type { Env, Plugin } from 'lintel'

const BULK_QUANTITY = 10

/** A tenth off for buying in bulk, and a point for each 100 cents paid. */
export const loyalty: Plugin = {
  name: 'loyalty',
  capabilities: ['events.filter', 'events.subscribe'],
  setup(ctx) {
    ctx.registerFilter<number>('order.total', (total, { quantity }) =>
      Number(quantity) >= BULK_QUANTITY ? Math.round(total * 0.9) : total,
    )

    ctx.registerHook('order.paid', async ({ store_id, data }, { env }) => {
      await (env as Env & { SHOP: D1Database }).SHOP.prepare(
        'insert into points values (?1, ?2, ?3) on conflict do update set balance = balance + ?3',
      )
        .bind(store_id, data.customer_id, Math.floor(Number(data.total) / 100))
        .run()
    })
  },
}
