export { imap } from './imap.ts';
export { imf } from './imf.ts';
export { pop } from './pop.ts';
export { smtp } from './smtp.ts';
