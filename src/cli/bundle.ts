import { type FSWatcher, readFileSync, rmSync, watch } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { runWrangler } from './wrangler.ts'

const SETTLE_MS = 200

/** Bundles the Worker into a folder, as a deploy would. Returns the project's own files that went into it. */
export async function bundle(folder: string): Promise<string[]> {
  rmSync(folder, { recursive: true, force: true })
  const metafile = join(folder, 'meta.json')
  await runWrangler(['deploy', '--dry-run', '--outdir', folder, '--metafile', metafile])
  const inputs = Object.keys(JSON.parse(readFileSync(metafile, 'utf8')).inputs)
  return inputs.filter((path) => !/node_modules|:/.test(path)).map((path) => resolve(path))
}

/** Bundles again whenever a source changes. A build that fails is reported, and the last good one goes on serving. */
export function rebundleOnChange(folder: string, firstSources: string[], onBundled: () => Promise<void>): void {
  let watchers: FSWatcher[] = []
  let timer: NodeJS.Timeout | undefined
  let queue = Promise.resolve()

  async function rebundle(): Promise<void> {
    follow(await bundle(folder))
    await onBundled()
  }

  function follow(sources: string[]): void {
    for (const watcher of watchers) watcher.close()
    // Folders, since an editor may save by replacing the file.
    watchers = [...new Set(sources.map((path) => dirname(path)))].map((parent) =>
      watch(parent, (_event, name) => {
        if (!sources.includes(join(parent, name ?? ''))) return
        clearTimeout(timer)
        timer = setTimeout(() => {
          queue = queue.then(rebundle).catch((error: Error) => console.error(error.message))
        }, SETTLE_MS)
      }),
    )
  }

  follow(firstSources)
}
