import type { Packet } from '@dorsal/epan';
import type { Column } from './columns.ts';

const PADDING: Readonly<Record<NonNullable<Column['layout']>, (text: string) => string>> = {
  number: (text) => text.padStart(5),
  time: (text) => text.padStart(10),
  src: (text) => text.padStart(12),
  dst: (text) => text.padEnd(12),
};

function separator(column: Column, next: Column | undefined, space: string): string {
  if (!next) return '';
  const isPair = column.family !== undefined && column.family === next.family && column.layout !== next.layout;
  return isPair ? `${space}${column.layout === 'src' ? '→' : '←'}${space}` : space;
}

/** Returns how to make a packet's one-line summary. */
export function summaryLine(columns: readonly Column[], space: string): (p: Packet) => string {
  const parts = columns.map((column, index) => ({
    text: column.use(),
    pad: column.layout && PADDING[column.layout],
    after: separator(column, columns[index + 1], space),
  }));
  return (p) => {
    let line = '';
    for (const { text, pad, after } of parts) line += (pad ? pad(text(p)) : text(p)) + after;
    return line;
  };
}
