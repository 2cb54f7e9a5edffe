import { Hono } from 'hono'
import { ApiError, failure } from 'lintel'
import * as z from 'zod'
import { readBody } from './body.ts'
import { lintel, type ShopEnv } from './lintel.ts'

const newProduct = z.object({ name: z.string().trim().min(1).max(100), price: z.int().min(0).max(100_000_000) })

export function productNotFound(): ApiError {
  return new ApiError('PRODUCT_NOT_FOUND', 404, { message: 'There is no such product.' })
}

// Lintel says which store is meant. Keeping every query to that store is the shop's part.
export const products = new Hono<ShopEnv>()
  .get('/storefront/products', async (c) => {
    if (!c.var.store) throw failure('STORE_NOT_FOUND')
    const { results } = await c.env.SHOP.prepare('select id, name, price from products where store_id = ? limit 100')
      .bind(c.var.store.id)
      .all()
    return c.json({ items: results, language: c.var.language })
  })

  .post('/store/products', lintel.requirePermission('products.create'), async (c) => {
    const product = { id: crypto.randomUUID(), ...(await readBody(c.req, newProduct)) }
    await c.env.SHOP.prepare('insert into products values (?, ?, ?, ?)')
      .bind(product.id, c.var.store.id, product.name, product.price)
      .run()
    return c.json(product, 201)
  })

  .delete('/store/products/:id', lintel.requirePermission('products.delete'), async (c) => {
    const deleted = await c.env.SHOP.prepare('delete from products where id = ? and store_id = ? returning id')
      .bind(c.req.param('id'), c.var.store.id)
      .first()
    if (!deleted) throw productNotFound()
    return c.json({ ok: true })
  })
