import type { HonoRequest } from 'hono'
import { invalidField } from 'lintel'
import type * as z from 'zod'

/** The JSON body, or a 422 in the same form as Lintel's own. */
export async function readBody<T>(request: HonoRequest, schema: z.ZodType<T>): Promise<T> {
  const { data, error } = schema.safeParse(await request.json().catch(() => undefined))
  if (!error) return data
  const [issue] = error.issues
  throw invalidField(issue?.path.join('.') || 'body', issue?.message ?? 'Is not valid')
}
