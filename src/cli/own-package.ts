import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'

type Versions = Record<string, string>

export interface Manifest {
  version: string
  files: string[]
  scripts?: Record<string, string>
  peerDependencies: Versions
  devDependencies: Versions
}

const require = createRequire(import.meta.url)

/** Lintel's own folder: the checkout, or its place in node_modules. */
export const packageRoot = dirname(require.resolve('lintel/package.json'))
export const manifest: Manifest = require('lintel/package.json')
export const migrationsFolder = join(packageRoot, 'migrations')
