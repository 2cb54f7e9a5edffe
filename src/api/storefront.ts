import * as z from 'zod'
import { optionalSignIn } from '../access/rules.ts'
import { language } from '../fields.ts'
import { languageOf } from '../http/language.ts'
import { route } from '../http/route.ts'
import { storeAt } from '../tenancy/site.ts'
import { storeRef, storeRefSchema } from './auth/views.ts'

export const storefrontRoutes = [
  route({
    method: 'GET',
    path: '/api/v1/storefront/store',
    summary: "The host's store, its theme, and the language for this visitor",
    access: optionalSignIn,
    reply: storeRefSchema.extend({ theme: z.record(z.string(), z.unknown()), language, languages: z.array(language) }),
    handler({ c, site }) {
      const store = storeAt(site)
      return { ...storeRef(store), theme: store.theme, language: languageOf(c), languages: store.languages }
    },
  }),
]
