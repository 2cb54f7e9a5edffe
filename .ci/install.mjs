// Installs the dependencies unless they already match the lock file. Runs on the machine's own Node, 20 or later.
import { execSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'

const stamp = 'node_modules/.lintel-installed'
const wanted = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex')

if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== wanted) {
  console.log('Installing dependencies…')
  // sqld's install script fails, and npm then drops its binary. Only these three packages need theirs.
  execSync('npm install --include=dev --no-save --ignore-scripts --loglevel=error', { stdio: 'inherit' })
  execSync('npm rebuild node esbuild workerd --loglevel=error', { stdio: 'inherit' })
  writeFileSync(stamp, wanted)
}
