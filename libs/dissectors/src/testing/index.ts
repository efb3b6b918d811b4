export * from './dissect.ts';
export * from './packets.ts';
