import { type ParseArgsOptionsConfig, parseArgs } from 'node:util'

type Parsed<Options extends ParseArgsOptionsConfig> = ReturnType<
  typeof parseArgs<{ options: Options; allowPositionals: true }>
>

/** Reads a command's arguments. `--help` prints the usage and ends the process. */
export function readArguments<const Options extends ParseArgsOptionsConfig>(
  args: string[],
  usage: string,
  options: Options,
  positionals = 0,
): Parsed<Options> {
  if (args.includes('--help') || args.includes('-h')) {
    console.log(usage)
    process.exit(0)
  }
  try {
    const parsed = parseArgs({ args, options, allowPositionals: true })
    if (parsed.positionals.length === positionals) return parsed
    // They are not quoted, since one might be a password.
    throw new Error(parsed.positionals.length > positionals ? 'There are too many arguments' : 'An argument is missing')
  } catch (error) {
    throw new Error(`${(error as Error).message.split(/\.\s|\.$/)[0]}.\n\n${usage}`)
  }
}
