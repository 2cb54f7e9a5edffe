import { once } from 'node:events'
import type { Miniflare } from 'miniflare'
import { WebSocket } from 'undici'

export type Inspect = <T>(method: string, params?: object) => Promise<T>

/** The Chrome DevTools protocol of one worker's isolate. */
export async function inspector(runtime: Miniflare, name: string): Promise<Inspect> {
  const socket = new WebSocket(new URL(`/${name}`, await runtime.getInspectorURL()), {
    headers: { Origin: 'http://localhost' },
  })
  await once(socket, 'open')
  const waiting = new Map<number, (result: never) => void>()
  socket.addEventListener('message', ({ data }) => {
    const { id, result } = JSON.parse(data)
    waiting.get(id)?.(result as never)
  })
  return (method, params) =>
    new Promise((resolve) => {
      waiting.set(waiting.size + 1, resolve)
      socket.send(JSON.stringify({ id: waiting.size, method, params }))
    })
}

interface Profile {
  nodes: { hitCount: number; callFrame: { functionName: string; lineNumber: number } }[]
}

/** The functions in which `work` spends most time, as rows of name and share. */
export async function profile(inspect: Inspect, work: () => Promise<unknown>): Promise<string[][]> {
  await inspect('Profiler.enable')
  await inspect('Profiler.setSamplingInterval', { interval: 200 })
  await inspect('Profiler.start')
  await work()
  const { nodes } = (await inspect<{ profile: Profile }>('Profiler.stop')).profile

  const total = nodes.reduce((sum, { hitCount }) => sum + hitCount, 0)
  const byName = Map.groupBy(nodes, ({ callFrame }) => callFrame.functionName || `(line ${callFrame.lineNumber + 1})`)
  return [...byName]
    .map(([name, same]) => ({ name, hits: same.reduce((sum, { hitCount }) => sum + hitCount, 0) }))
    .sort((a, b) => b.hits - a.hits)
    .slice(0, Number(process.env.PROFILE_ROWS ?? 15))
    .map(({ name, hits }) => [name, `${((100 * hits) / total).toFixed(1)}%`])
}
