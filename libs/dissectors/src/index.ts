export { catalog } from './catalog.ts';
export type { StreamData } from './transport/ports.ts';
