export * from './explorer.ts';
export * from './objects.ts';
export * from './packet-list.ts';
export * from './taps.ts';
export type { Work } from './work.ts';
