export { exportTypes } from './export/objects.ts';
export * from './run.ts';
export type { Tool as Host } from './statistic.ts';
