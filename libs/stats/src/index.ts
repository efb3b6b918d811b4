export { exportTypes } from './export/objects.ts';
export * from './run.ts';
export type { Host } from './statistic.ts';
