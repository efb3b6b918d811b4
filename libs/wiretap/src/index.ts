export * from './record.ts';
export type { SummarySource } from './summary/source.ts';
export * from './summary/summarize.ts';
export * from './summary/summary.ts';
