export * from './captured.ts';
export * from './network.ts';
export * from './run.ts';
