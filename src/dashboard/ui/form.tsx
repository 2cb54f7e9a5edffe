import { type ComponentChildren, createContext, type TargetedSubmitEvent, type VNode } from 'preact'
import { useEffect, useRef, useState } from 'preact/hooks'
import { LintelError } from '../../client/index.ts'
import { messageOf } from './format.tsx'
import { reloadAll } from './load.tsx'
import { Notice } from './states.tsx'
import { toast } from './toast.tsx'

/** What was entered, by field name. */
export interface Values {
  text(name: string): string
  /** Null in place of a blank. */
  optional(name: string): string | null
  list(name: string): string[]
  isOn(name: string): boolean
}

export const FieldErrors = createContext<Record<string, string>>({})

export interface FormProps {
  /** The button's text. Without it the form is only to be read. */
  submit?: string
  isDangerous?: boolean
  /** Shown once it has succeeded. */
  done?: string
  onSubmit(values: Values): Promise<unknown>
  /** Beside the button. */
  actions?: ComponentChildren
  children?: ComponentChildren
}

function valuesOf(form: HTMLFormElement): Values {
  const data = new FormData(form)
  const text = (name: string): string => String(data.get(name) ?? '')
  return {
    text,
    optional: (name) => text(name).trim() || null,
    list: (name) => data.getAll(name).map(String),
    isOn: (name) => data.has(name),
  }
}

/** Puts each of the server's objections beside its field, and the rest above the button. */
function sortErrors(form: HTMLFormElement, error: unknown): { fields: Record<string, string>; general?: string } {
  const objections = error instanceof LintelError ? (error.details.validation_errors ?? []) : []
  const names = [...form.querySelectorAll<HTMLElement>('[data-field]')].map(({ dataset }) => dataset.field)
  const fields: Record<string, string> = {}
  let isAllPlaced = objections.length > 0
  for (const { field, message } of objections) {
    const name = names.find((each) => field === each || field.startsWith(`${each}.`))
    if (name) fields[name] ??= message
    else isAllPlaced = false
  }
  return { fields, general: isAllPlaced ? undefined : messageOf(error) }
}

export function Form({ submit, isDangerous, done, onSubmit, actions, children }: FormProps): VNode {
  const form = useRef<HTMLFormElement>(null)
  const [isBusy, setBusy] = useState(false)
  const [errors, setErrors] = useState<ReturnType<typeof sortErrors>>({ fields: {} })
  useEffect(() => {
    const faulty = form.current?.querySelector<HTMLElement>('[aria-invalid=true]')
    faulty?.closest('details')?.setAttribute('open', '')
    faulty?.focus()
  }, [errors])

  async function send(event: TargetedSubmitEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault()
    if (isBusy || !submit) return
    const element = event.currentTarget
    setBusy(true)
    setErrors({ fields: {} })
    try {
      await onSubmit(valuesOf(element))
      if (done) toast(done)
      reloadAll()
    } catch (error) {
      setErrors(sortErrors(element, error))
      // What the user may do has changed since the page was drawn.
      if (error instanceof LintelError && error.status === 403) reloadAll()
    }
    setBusy(false)
  }

  return (
    <form ref={form} class="form" method="post" onSubmit={send}>
      <fieldset class="fields" disabled={!submit}>
        <FieldErrors.Provider value={errors.fields}>{children}</FieldErrors.Provider>
      </fieldset>
      {(submit || actions) && (
        <div class="form-actions">
          {errors.general && <Notice tone="bad">{errors.general}</Notice>}
          {actions}
          {submit && (
            <button type="submit" class={`button ${isDangerous ? 'danger' : 'primary'}`} aria-busy={isBusy}>
              {submit}
            </button>
          )}
        </div>
      )}
    </form>
  )
}
