import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import tsconfig from './tsconfig.base.json' with { type: 'json' };

const alias = Object.fromEntries(
  Object.entries(tsconfig.compilerOptions.paths).map(([name, [path]]) => [
    name,
    fileURLToPath(new URL(path, import.meta.url)),
  ]),
);

export default defineConfig({
  resolve: { alias },
  test: {
    include: ['{apps,libs,test,tools}/**/*.test.ts'],
    globalSetup: ['tools/build/assets.ts'],
    setupFiles: ['test/support/setup.ts'],
    env: { TZ: 'UTC' },
    // Sessions own all state, so test files can share one loaded copy of the protocols.
    isolate: false,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
