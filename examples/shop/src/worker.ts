import { bodyLimit } from 'hono/body-limit'
import { lintel } from './lintel.ts'
import { orders } from './orders.ts'
import { products } from './products.ts'

lintel.app.use(bodyLimit({ maxSize: 64 * 1024 }))
lintel.app.route('/api/v1', products).route('/api/v1', orders)

export default lintel
export { AccountObject, ApiKeyObject, LimiterObject } from 'lintel'
