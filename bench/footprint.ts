// The bundle's size, its start-up time and its memory: `npm run bench:footprint`. See docs/performance.md.
import { readFileSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { inspector } from './support/inspector.ts'
import { connect, median, printTable, runRound } from './support/load.ts'
import { lintel, machine, productionBundle, startRuntime, worker } from './support/runtime.ts'
import { prepareLintel, signIn } from './support/seed.ts'

const MB = 1e6
/** What the argon2id package reserves, once for the isolate. V8 does not count it as heap. */
const HASHER_BYTES = 1040 * 65_536

const code = await productionBundle()
const gzipped = gzipSync(Buffer.concat(code.modules.map(({ path }) => readFileSync(path)))).length

/** The clock stands still in global scope, so a request imports the bundle and times that. */
async function startUpMs(): Promise<number> {
  const path = join(code.modulesRoot, 'timer.mjs')
  const timed = `const before = performance.now(); await import('./${basename(code.modules[0]?.path ?? '')}'); await scheduler.wait(0)`
  writeFileSync(path, `export default { async fetch() { ${timed}; return Response.json(performance.now() - before) } }`)
  const runtime = await startRuntime([
    worker('timer', { ...code, modules: [{ type: 'ESModule', path }, ...code.modules] }, {}),
  ])
  const { text } = await (await connect(runtime, 'timer'))('GET', '/')
  await runtime.dispose()
  return Number(text)
}

async function peakHeapBytes(): Promise<number> {
  const runtime = await startRuntime([lintel('lintel', code)], { inspect: true })
  await prepareLintel(runtime, 'lintel')
  // Behind 50 hashes, a kept connection can outwait workerd's patience.
  const send = await connect(runtime, 'lintel', { keepAlive: false })
  const inspect = await inspector(runtime, 'lintel')
  let peak = 0
  const signInAndLook = async (turn: number): Promise<void> => {
    await signIn(send, turn)
    const heap = await inspect<Record<string, number>>('Runtime.getHeapUsage')
    peak = Math.max(peak, (heap.usedSize ?? 0) + (heap.backingStorageSize ?? 0))
  }
  await runRound(signInAndLook, 50, 20)
  await runtime.dispose()
  return peak
}

const starts: number[] = []
for (let run = 0; run < 7; run++) starts.push(await startUpMs())
const heap = await peakHeapBytes()

console.log(`${machine()}\n`)
printTable([
  ['Measure', 'Value'],
  ['Bundle, gzipped', `${Math.round(gzipped / 1000)} KB`],
  ['Start-up: compile and run the bundle', `${Math.round(median(starts))} ms`],
  ['Peak heap and buffers, 50 sign-ins at once', `${Math.round(heap / MB)} MB`],
  ["The same with the hasher's memory", `${Math.round((heap + HASHER_BYTES) / MB)} MB`],
])
process.exit()
