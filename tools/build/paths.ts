import { join } from 'node:path';

export const root: string = join(import.meta.dirname, '../..');
export const binFolder: string = join(root, 'dist/bin');
export const libFolder: string = join(root, 'dist/lib');
