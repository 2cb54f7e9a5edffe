import type { Unstable_Config } from 'wrangler'
import { runNode, wranglerEntry } from './wrangler.ts'

/** One environment of the project's wrangler.toml or wrangler.jsonc, with all that it inherits. */
export type Project = Unstable_Config

// wrangler's own reader, so that both see the same thing. It runs apart because it needs a newer Node than we do.
const READER = `
const [, entry, env] = process.argv
try {
  console.log(JSON.stringify(require(entry).unstable_readConfig({ env }, { hideWarnings: true })))
} catch (error) {
  console.error(error.message, error.location ? '(line ' + error.location.line + ')' : '')
  process.exitCode = 1
}`

export async function readProject(environment?: string): Promise<Project> {
  const args = ['--eval', READER, '--', wranglerEntry(), ...(environment ? [environment] : [])]
  const project: Project = JSON.parse(
    (await runNode(args, 'Reading the wrangler configuration')).replace(/^[^{].*\n/gm, ''),
  )
  if (!project.configPath) throw new Error('There is no wrangler.toml here. `lintel init DIR` writes a project.')
  if (environment && !project.definedEnvironments?.includes(environment)) {
    throw new Error(`${project.configPath} has no [env.${environment}].`)
  }
  return project
}
