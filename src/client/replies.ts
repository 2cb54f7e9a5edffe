/**
 * A reply that was not a success. A network failure is not one of these: it is `fetch`'s own error.
 *
 * @example
 * if (error instanceof LintelError && error.code === 'MFA_REQUIRED') askForCode()
 */
export class LintelError extends Error {
  override name = 'LintelError'
  status: number
  /** Such as `INVALID_CREDENTIALS`, or `UNEXPECTED_REPLY` when something other than Lintel answered. */
  code: string
  details: { validation_errors?: { field: string; message: string }[]; [name: string]: unknown }
  requestId: string | undefined

  constructor(status: number, body: ErrorBody) {
    super(body.message ?? `The server answered with status ${status}.`)
    this.status = status
    this.code = body.error_code ?? 'UNEXPECTED_REPLY'
    this.details = body.details ?? {}
    this.requestId = body.request_id
  }
}

interface ErrorBody {
  error_code?: string
  message?: string
  details?: Record<string, unknown>
  request_id?: string
}

export async function errorOf(response: Response): Promise<LintelError> {
  return new LintelError(response.status, ((await response.json().catch(() => null)) ?? {}) as ErrorBody)
}

/** The JSON of a successful reply. Throws a `LintelError` for any other. */
export async function readReply<Reply>(response: Response): Promise<Reply> {
  if (!response.ok) throw await errorOf(response)
  return (response.status === 204 ? undefined : response.json()) as Promise<Reply>
}
