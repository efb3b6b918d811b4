export { data } from './data.ts';
export { frame } from './frame.ts';
