import { type ChildProcess, type StdioOptions, spawn } from 'node:child_process'
import { once } from 'node:events'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'

/** Starts the project's own wrangler. */
export function spawnWrangler(args: string[], stdio: StdioOptions): ChildProcess {
  const manifest = createRequire(join(process.cwd(), 'package.json')).resolve('wrangler/package.json')
  const quiet = { WRANGLER_SEND_METRICS: 'false', WRANGLER_HIDE_BANNER: 'true', CLOUDFLARE_CF_FETCH_ENABLED: 'false' }
  const entry = join(dirname(manifest), 'wrangler-dist', 'cli.js')
  return spawn(process.execPath, [entry, ...args], { stdio, env: { ...quiet, ...process.env } })
}

/** Runs wrangler to its end. Returns what it printed, which is shown only if it fails. */
export async function runWrangler(args: string[]): Promise<string> {
  const child = spawnWrangler(args, ['ignore', 'pipe', 'pipe'])
  const output = { stdout: '', stderr: '' }
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream]?.setEncoding('utf8').on('data', (text: string) => {
      output[stream] += text
    })
  }
  const [code] = await once(child, 'close')
  if (code !== 0) throw new Error(`wrangler ${args.slice(0, 3).join(' ')} failed:\n${output.stdout}${output.stderr}`)
  return output.stdout
}
