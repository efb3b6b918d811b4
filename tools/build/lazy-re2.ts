import type { Plugin } from 'esbuild';
import { LOAD_NOW } from './chunks.ts';
import { root } from './paths.ts';

const FACADE = `export const RE2JS = new Proxy({}, { get: (_, key) => ${LOAD_NOW}(import('re2js')).RE2JS[key] });`;

/** The engine is a quarter of what tshark would read at start-up, and few filters use it. */
export const lazyRe2: Plugin = {
  name: 'lazy-re2',
  setup(build) {
    build.onResolve({ filter: /^re2js$/, namespace: 'file' }, ({ path }) => ({ path, namespace: 'lazy-re2' }));
    build.onLoad({ filter: /./, namespace: 'lazy-re2' }, () => ({ contents: FACADE, resolveDir: root }));
  },
};
