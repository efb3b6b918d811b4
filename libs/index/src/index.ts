export type { CacheOptions } from './cache/cache.ts';
export * from './open-capture.ts';
export type { Selection } from './selection.ts';
export { hasPlugins, isPrivate } from './settings.ts';
export type { View } from './view.ts';
export * from './warnings.ts';
