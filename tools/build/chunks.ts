/**
 * Joins esbuild's ES module chunks into one script in which each chunk is a function, run on first use.
 *
 * esbuild's own lazy modules turn every constant into a variable that is assigned later. V8 cannot fold those into
 * optimised code, and dissectors are little else than uses of constants.
 */
import { basename } from 'node:path';
import type { OutputFile } from 'esbuild';

/** `loadNow(import('./x.ts'))` gives the module itself, not a promise. */
export const LOAD_NOW = 'loadNow';

const LOADER = `const loaded = new Map();
function loadChunk(name) {
  if (!loaded.has(name)) loaded.set(name, chunks[name]());
  return loaded.get(name);
}`;

function load(path: string): string {
  return path.startsWith('./') ? `loadChunk("${basename(path)}")` : `require("${path}")`;
}

/** `names` is what stands between `import` and `from`. */
function bindings(names: string, module: string): string {
  const [, whole, listed] = /^(?:(?:\* as )?([\w$]+),? ?)?(\{[^}]*\})?$/.exec(names) ?? [];
  const patterns = [whole, listed?.replaceAll(' as ', ': ')].filter((pattern) => pattern !== undefined);
  if (patterns.length === 0) throw new Error(`The bundler wrote an import that is not understood: ${names}`);
  return patterns.map((pattern) => `const ${pattern} = ${module};`).join('');
}

function functionBody(code: string): string {
  return code
    .replace(/^import "(.+)";$/gm, (_, path: string) => `${load(path)};`)
    .replace(/^import ([^;"]+) from "(.+)";$/gm, (_, names: string, path: string) => bindings(names, load(path)))
    .replace(new RegExp(String.raw`${LOAD_NOW}\(import\("([^"]+)"\)\)`, 'g'), (_, path: string) => load(path))
    .replace(/\bimport\("([^"]+)"\)/g, (_, path: string) => `Promise.resolve().then(() => ${load(path)})`)
    .replace(
      /^export \{([^}]*)\};$/m,
      (_, names: string) => `return {${names.replace(/([\w$]+) as ([\w$]+)/g, '$2: $1')}};`,
    );
}

export function joinChunks(files: readonly OutputFile[], entry: string): string {
  const chunks = files.map(({ path, text }) => `"${basename(path)}": function () {\n${functionBody(text)}\n}`);
  return `"use strict";\nconst chunks = {${chunks.join(',\n')}};\n${LOADER}\nmodule.exports = loadChunk("${entry}");`;
}
