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
  if (!loaded.has(name)) {
    const chunk = typeof chunks[name] === 'function' ? chunks[name] : compileSpare(...chunks[name], name);
    loaded.set(name, chunk(loadChunk, require, __dirname));
  }
  return loaded.get(name);
}`;

/** By name, the source of a function expression. */
export type Chunks = ReadonlyMap<string, string>;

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

export function asFunction({ path, text }: OutputFile): [name: string, code: string] {
  return [basename(path), `(function (loadChunk, require, __dirname) {"use strict";\n${functionBody(text)}\n})`];
}

/**
 * Chunks that are not `isInline` go into `spare`, and cost nothing at start-up. The script then needs a function
 * `compileSpare(start, length, name)` in its scope.
 */
export function joinChunks(chunks: Chunks, isInline: (name: string) => boolean): { script: string; spare: string } {
  let spare = '';
  const members = [...chunks].map(([name, code]) => {
    // V8 compiles a function in parentheses at once.
    if (isInline(name)) return `"${name}":${code.slice(1, code.lastIndexOf(')'))}`;
    spare += code;
    return `"${name}":[${spare.length - code.length},${code.length}]`;
  });
  const script = `"use strict";\nconst chunks = {${members.join(',\n')}};\n${LOADER}\nmodule.exports = loadChunk("main.js");`;
  return { script, spare };
}
