import { readFileSync } from 'node:fs'

/** The fenced blocks of a Markdown file in one language, each with the line on which its code starts. */
export function snippetsIn(file, language) {
  const markdown = readFileSync(file, 'utf8')
  const fence = new RegExp(`^ *\`\`\`(?:${language})(?: .*)?\\n([^]*?)^ *\`\`\`$`, 'gm')
  return [...markdown.matchAll(fence)].map(({ 1: code, index }) => ({
    file,
    code,
    line: markdown.slice(0, index).split('\n').length + 1,
  }))
}
