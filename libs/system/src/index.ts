export * from './assets.ts';
export * from './errors.ts';
export * from './heap.ts';
export * from './io.ts';
export * from './output.ts';
export * from './snippet.ts';
export * from './text-file.ts';
export * from './version.ts';
