export * from './errors.ts';
export * from './io.ts';
export * from './numbers.ts';
export * from './options.ts';
export * from './output.ts';
export * from './text-file.ts';
export * from './tool.ts';
export * from './version.ts';
