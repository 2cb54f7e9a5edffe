import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'

await build({
  absWorkingDir: fileURLToPath(new URL('.', import.meta.url)),
  entryPoints: [
    { in: 'main.tsx', out: 'app' },
    { in: 'styles/index.css', out: 'app' },
    // For the customer pages, which are otherwise rendered by the Worker.
    { in: '../client/page-script.ts', out: 'passkeys' },
    { in: 'icon.svg', out: 'icon' },
  ],
  outdir: '../../dist/assets/_dashboard',
  loader: { '.svg': 'copy' },
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['chrome123', 'firefox120', 'safari17.5'],
  logLevel: 'warning',
})
