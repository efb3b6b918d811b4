export * from './colors.ts';
export * from './configure.ts';
export { parseKeys } from './decode-as.ts';
export * from './folders.ts';
export * from './names/resolver.ts';
export * from './open.ts';
export * from './options.ts';
export * from './plugins.ts';
