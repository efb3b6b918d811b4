export * from './log.ts';
export * from './options.ts';
export * from './progress.ts';
export * from './run.ts';
export * from './tool.ts';
export * from './values.ts';
