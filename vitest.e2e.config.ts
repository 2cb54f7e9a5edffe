import { defineConfig } from 'vitest/config'

// These run in Node against a started server, and need more than Node: Chromium, nginx, the npm registry.
const suite = (name: string) => ({
  test: { name, include: [`test/${name}/*.test.ts`], testTimeout: 300_000, hookTimeout: 300_000 },
})

export default defineConfig({
  test: { fileParallelism: false, projects: [suite('browser'), suite('system')] },
})
