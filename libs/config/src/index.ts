export { parseKeys } from '@dorsal/epan';
export * from './colors.ts';
export * from './configure.ts';
export * from './folders.ts';
export * from './names/resolver.ts';
export * from './open.ts';
export * from './options.ts';
export * from './plugins.ts';
