// The process behind `lintel dev`: the bundle, served straight from Miniflare. `wrangler dev` would put a proxy in
// front, and exits whenever that proxy loses a connection, as it can when a request meets a keep-alive timeout.
import { readdirSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { extname, join, parse } from 'node:path'
import type * as MiniflareModule from 'miniflare'
import type * as WranglerModule from 'wrangler'
import { wranglerEntry } from './wrangler.ts'

const [port = '', stateDir = '', envFile = '', folder = ''] = process.argv.slice(2)
const require = createRequire(wranglerEntry())
const wrangler: typeof WranglerModule = require(wranglerEntry())
const { Miniflare, Log, LogLevel, convertV4MiniflareOptions }: typeof MiniflareModule = require('miniflare')

const moduleTypes: Record<string, string> = {
  '.js': 'ESModule',
  '.wasm': 'CompiledWasm',
  '.bin': 'Data',
  '.txt': 'Text',
  '.html': 'Text',
  '.sql': 'Text',
}

/** Cloudflare's edge takes a body that the Worker leaves unread, where workerd alone would reset the connection. */
function drainingEntry(main: string): string {
  const specifier = JSON.stringify(`./${parse(main).name}.js`)
  return `import worker from ${specifier}
    export * from ${specifier}
    async function fetch(request, env, execution) {
      const response = await worker.fetch(request, env, execution)
      try {
        if (!request.bodyUsed) for await (const _chunk of request.body ?? []);
      } catch {}
      return response
    }
    export default typeof worker === 'function' ? worker : { ...worker, fetch }`
}

/** The entry comes first. */
function modulesOf(main: string): object[] {
  const bundled = readdirSync(folder)
    .filter((name) => extname(name) in moduleTypes)
    .map((name) => {
      const [type, path] = [moduleTypes[extname(name)], join(folder, name)]
      return { type, path, contents: type === 'ESModule' ? readFileSync(path, 'utf8') : readFileSync(path) }
    })
  return [{ type: 'ESModule', path: join(folder, 'lintel-dev.js'), contents: drainingEntry(main) }, ...bundled]
}

function options(): MiniflareModule.MiniflareOptions {
  const config = wrangler.unstable_readConfig({}, { hideWarnings: true })
  const derived = wrangler.unstable_getMiniflareWorkerOptions(config, undefined, { envFiles: [envFile] } as object)
  const { modulesRules: _rules, ...bindings } = derived.workerOptions as Record<string, unknown>
  const worker = { ...bindings, name: config.name, modulesRoot: folder, modules: modulesOf(derived.main ?? '') }
  return convertV4MiniflareOptions({
    host: '127.0.0.1',
    port: Number(port),
    cf: false,
    // Where `wrangler d1 … --persist-to` looks.
    resourcePersistencePath: join(stateDir, 'v3'),
    unsafeTriggerHandlers: true,
    log: new Log(LogLevel.WARN),
    logRequests: false,
    handleStructuredLogs: ({ message }: { message: string }) => console.log(message),
    workers: [worker, ...derived.externalWorkers],
  } as Parameters<typeof convertV4MiniflareOptions>[0])
}

const miniflare = new Miniflare(options())
process.on('disconnect', () => process.exit())
await miniflare.ready.catch((error: Error) => {
  console.error(error.message)
  process.exit(1)
})

// Each message says that there is a new bundle, and is answered once it has been read.
process.on('message', async () => {
  try {
    await miniflare.setOptions(options())
    console.log('Reloaded.')
  } catch (error) {
    console.error((error as Error).message)
  }
  process.send?.('done')
})
