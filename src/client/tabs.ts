import type { Tokens } from './models.ts'

const LINGER_MS = 500

/** The other tabs that share this one's refresh cookie. */
export interface Tabs {
  /** Null is a sign-out. */
  tell(tokens: Tokens | null): void
  /** Runs `work` while no other tab does, or not at all if another tab's news comes first. */
  inTurn(work: () => Promise<void>): Promise<void>
  close(): void
}

export const noTabs: Tabs = { tell() {}, inTurn: (work) => work(), close() {} }

export function joinTabs(name: string, hear: (tokens: Tokens | null) => void): Tabs {
  const channel = new BroadcastChannel(name)
  let waiting: AbortController | undefined
  let isOpen = true
  channel.onmessage = ({ data }) => {
    hear(data)
    waiting?.abort()
  }

  return {
    tell: (tokens) => isOpen && channel.postMessage(tokens),
    inTurn(work) {
      // Pages on plain HTTP have no locks. Their tabs may race, which the server's grace period allows for.
      if (!navigator.locks) return work()
      waiting = new AbortController()
      const { signal } = waiting
      return new Promise((resolve, reject) => {
        const holdLock = async (): Promise<void> => {
          await work().then(resolve, reject)
          // A message can travel slower than a lock, so the lock is kept until the others have heard.
          await new Promise((done) => setTimeout(done, LINGER_MS))
        }
        navigator.locks
          .request(name, { signal }, holdLock)
          .catch((error) => (signal.aborted ? resolve() : reject(error)))
      })
    },
    close() {
      isOpen = false
      channel.close()
    },
  }
}
