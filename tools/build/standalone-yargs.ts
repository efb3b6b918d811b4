import { readFile } from 'node:fs/promises';
import type { Plugin } from 'esbuild';

const EXECUTABLE_URL = 'process.getBuiltinModule("node:url").pathToFileURL(process.execPath).href';

/** yargs asks where its own files are, which a CommonJS bundle cannot say. It needs none of them to lay out help. */
export const standaloneYargs: Plugin = {
  name: 'standalone-yargs',
  setup(build) {
    build.onLoad({ filter: /node_modules[\\/]yargs(-parser)?[\\/].*\.m?js$/ }, async ({ path }) => ({
      contents: (await readFile(path, 'utf8')).replaceAll('import.meta.url', EXECUTABLE_URL),
    }));
  },
};
