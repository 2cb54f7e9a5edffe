import type { ComponentChildren, VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import { cell } from '../cell.ts'
import { ErrorState, Loading } from './states.tsx'

const revision = cell(0)

/** Has everything on the screen read its data again. Each change ends with this, so that no list goes stale. */
export function reloadAll(): void {
  revision.set(revision.get() + 1)
}

export interface Loaded<T> {
  data?: T
  error?: unknown
  /** The data is for earlier inputs. */
  isStale?: boolean
}

/** Loads when the inputs change, and after `reloadAll`. What was loaded before stays until there is something newer. */
export function useLoad<T>(load: () => Promise<T>, inputs: unknown[] = []): Loaded<T> {
  const key = JSON.stringify(inputs)
  const [state, setState] = useState<Loaded<T> & { key?: string }>({})
  const version = revision.use()
  useEffect(() => {
    let isWanted = true
    load().then(
      (data) => isWanted && setState({ key, data }),
      // A form that is being filled in must not vanish because a later reload failed.
      (error) => isWanted && setState((last) => ({ key, error, data: last.key === key ? last.data : undefined })),
    )
    return () => {
      isWanted = false
    }
  }, [key, version])
  return { ...state, isStale: state.key !== key }
}

/** The loading state, the error state, or the children. */
export function Await<T>({ loaded, children }: { loaded: Loaded<T>; children(data: T): ComponentChildren }): VNode {
  const { data, error } = loaded
  if (data !== undefined) return <>{children(data)}</>
  return error ? <ErrorState error={error} retry={reloadAll} /> : <Loading />
}
