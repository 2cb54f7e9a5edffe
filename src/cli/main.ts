import { dev } from './dev.ts'

const commands: Record<string, () => Promise<void>> = { dev }

try {
  const command = commands[process.argv[2] ?? '']
  if (!command) throw new Error(`Usage: lintel ${Object.keys(commands).join(' | ')}`)
  await command()
} catch (error) {
  console.error(error instanceof Error ? error.message : error)
  process.exit(1)
}
