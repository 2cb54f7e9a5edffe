import { createLintel } from './index.ts'

export { AccountObject, ApiKeyObject, LimiterObject } from './index.ts'

export default createLintel()
