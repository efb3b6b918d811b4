/** Large data and native code, kept out of the bundles. tools/build/assets.ts declares them. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Defined by the bundler. */
declare const IS_BUNDLE: true | undefined;

/** The folder of the running bundle; from source, the one that the build fills. */
export function libraryFolder(): string {
  return typeof IS_BUNDLE === 'undefined' ? join(import.meta.dirname, '../../../dist/lib') : __dirname;
}

/** Whether this is an executable that holds its own runtime and assets. */
export function isStandalone(): boolean {
  return process.getBuiltinModule('node:sea').isSea();
}

/** Undefined in a standalone executable, where an asset is no file. */
export function assetPath(name: string): string | undefined {
  return isStandalone() ? undefined : join(libraryFolder(), 'assets', name);
}

/** The caller keeps the result, and must not change it. */
export function loadAsset(name: string): Buffer {
  const path = assetPath(name);
  return path ? readFileSync(path) : Buffer.from(process.getBuiltinModule('node:sea').getRawAsset(name));
}
