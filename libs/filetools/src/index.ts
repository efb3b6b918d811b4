export * from './each-record.ts';
export * from './merge.ts';
export * from './output-options.ts';
export * from './sort.ts';
export * from './summary/summarize.ts';
export * from './summary/summary.ts';
