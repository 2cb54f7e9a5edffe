/**
 * Settings for fast-check, which prints the seed of a failure. The seed is fixed, so that CI never fails by chance:
 * `VITE_SEED=random VITE_RUNS=500 npm test -- model` looks further, and `VITE_SEED=123` repeats what it found.
 */
export function seeded(usualRuns) {
  const { VITE_SEED = '1', VITE_RUNS = usualRuns } = import.meta.env
  return { numRuns: Number(VITE_RUNS), ...(VITE_SEED !== 'random' && { seed: Number(VITE_SEED) }) }
}
