import { Hono } from 'hono'
import { ApiError } from 'lintel'
import * as z from 'zod'
import { readBody } from './body.ts'
import { lintel, type ShopEnv } from './lintel.ts'
import { productNotFound } from './products.ts'

const { rateLimit, requireAnyPermission, requireCustomer, requirePermission } = lintel
const newOrder = z.object({ product_id: z.string().max(100), quantity: z.int().min(1).max(1000) })

export const orders = new Hono<ShopEnv>()
  .post('/storefront/orders', requireCustomer(), rateLimit({ max: 10 }), async (c) => {
    const { store, principal, events } = c.var
    const { product_id, quantity } = await readBody(c.req, newOrder)
    const price = await c.env.SHOP.prepare('select price from products where id = ? and store_id = ?')
      .bind(product_id, store.id)
      .first<number>('price')
    if (price === null) throw productNotFound()

    const id = crypto.randomUUID()
    const total = await events.applyFilter('order.total', price * quantity, { quantity })
    await c.env.SHOP.prepare('insert into orders values (?, ?, ?, ?, ?, ?, 0)')
      .bind(id, store.id, principal.id, product_id, quantity, total)
      .run()
    return c.json({ id, product_id, quantity, total }, 201)
  })

  .get('/storefront/points', requireCustomer(), async (c) => {
    const balance = await c.env.SHOP.prepare('select balance from points where store_id = ? and customer_id = ?')
      .bind(c.var.store.id, c.var.principal.id)
      .first<number>('balance')
    return c.json({ balance: balance ?? 0 })
  })

  .get('/store/orders', requireAnyPermission('orders.view', 'payments.record'), async (c) => {
    const { results } = await c.env.SHOP.prepare(
      'select * from orders where store_id = ? order by rowid desc limit 100',
    )
      .bind(c.var.store.id)
      .all()
    return c.json({ items: results })
  })

  .post('/store/orders/:id/payment', requirePermission('payments.record'), async (c) => {
    // One conditional write, so that of two clicks only one emits the event.
    const order = await c.env.SHOP.prepare(
      'update orders set is_paid = 1 where id = ? and store_id = ? and not is_paid returning id, customer_id, total',
    )
      .bind(c.req.param('id'), c.var.store.id)
      .first()
    if (!order) throw new ApiError('ORDER_NOT_FOUND', 404, { message: 'There is no such unpaid order.' })

    await c.var.events.emit('order.paid', order)
    return c.json(order)
  })
