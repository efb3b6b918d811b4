export * from './dissect.ts';
export { unpinned } from './expected.ts';
export * from './packets.ts';
