import * as z from 'zod'
import { visibleMenu } from '../access/policy.ts'
import { signedIn } from '../access/rules.ts'
import { offerTo } from '../http/guard.ts'
import { route } from '../http/route.ts'
import { pageSchema, wholeList } from '../storage/paging.ts'

export const menuRoutes = ['admin', 'merchant', 'store'].map((area) =>
  route({
    method: 'GET',
    path: `/api/v1/${area}/menu`,
    summary: 'List the menu items that you may see',
    access: signedIn,
    reply: pageSchema(z.object({ id: z.string(), label: z.string(), path: z.string() })),
    handler: ({ c, principal }) =>
      wholeList(visibleMenu(principal, offerTo(c, principal)).map(({ id, label, path }) => ({ id, label, path }))),
  }),
)
