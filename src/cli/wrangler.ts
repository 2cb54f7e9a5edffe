import { type ChildProcess, type StdioOptions, spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { createRequire } from 'node:module'
import { delimiter, dirname, join } from 'node:path'

const OLDEST_NODE = 22
const quiet = { WRANGLER_SEND_METRICS: 'false', WRANGLER_HIDE_BANNER: 'true', CLOUDFLARE_CF_FETCH_ENABLED: 'false' }

function folderOf(name: string): string | null {
  try {
    return dirname(createRequire(join(process.cwd(), 'package.json')).resolve(`${name}/package.json`))
  } catch {
    return null
  }
}

/** The project's own wrangler. */
export function wranglerEntry(): string {
  const folder = folderOf('wrangler')
  if (!folder) throw new Error('wrangler is not installed here. Go to your project and run `npm install`.')
  return join(folder, 'wrangler-dist', 'cli.js')
}

/** This Node if wrangler can run on it, else the project's `node` package, else one on the PATH. */
function findNode(): string {
  if (Number.parseInt(process.versions.node, 10) >= OLDEST_NODE) return process.execPath
  const packaged = folderOf('node')
  const folders = [...(packaged ? [join(packaged, 'bin')] : []), ...(process.env.PATH ?? '').split(delimiter)]
  const majorOf = (node: string): number => Number.parseInt(`${spawnSync(node, ['--version']).stdout}`.slice(1), 10)
  const found = folders.map((folder) => join(folder, 'node')).find((node) => majorOf(node) >= OLDEST_NODE)
  if (found) return found
  throw new Error(
    `wrangler needs Node ${OLDEST_NODE} or later, and this is ${process.version}. ` +
      'Run `npm install --save-dev node@24`, and let its install script run, to give the project its own.',
  )
}

let node: string | undefined

export function spawnNode(args: string[], stdio: StdioOptions): ChildProcess {
  node ??= findNode()
  return spawn(node, args, { stdio, env: { ...quiet, ...process.env } })
}

export function spawnWrangler(args: string[], stdio: StdioOptions): ChildProcess {
  return spawnNode([wranglerEntry(), ...args], stdio)
}

/** Runs a Node that suits wrangler to its end. Returns what it printed, which is shown only if it fails. */
export async function runNode(args: string[], label: string): Promise<string> {
  const child = spawnNode(args, ['ignore', 'pipe', 'pipe'])
  const output = { stdout: '', stderr: '' }
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream]?.setEncoding('utf8').on('data', (text: string) => {
      output[stream] += text
    })
  }
  const [code] = await once(child, 'close')
  if (code !== 0) throw new Error(`${label} failed:\n${output.stdout}${output.stderr}`.trim())
  return output.stdout
}

export function runWrangler(args: string[]): Promise<string> {
  return runNode([wranglerEntry(), ...args], `wrangler ${args.slice(0, 3).join(' ').replace(/ --.*/, '')}`)
}

/** The JSON list that a command prints, after any notices. */
export async function listFromWrangler<Item>(args: string[]): Promise<Item[]> {
  const output = await runWrangler(args)
  return JSON.parse(output.slice(output.search(/^\[/m)))
}
