export * from './driver.ts';
export * from './groups.ts';
export * from './pass.ts';
export * from './two-passes.ts';
