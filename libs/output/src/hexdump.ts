import { HEX_PAIRS, hexDigits, type Packet } from '@dorsal/epan';

const ROW = 16;

export interface HexdumpStyle {
  readonly sources: 'all' | 'frames';
  readonly text: 'ascii' | 'delimit' | 'noascii';
}

export function hexdumpLines(bytes: Uint8Array, style: HexdumpStyle['text'] = 'ascii'): string[] {
  const digits = Math.max(4, (bytes.length - 1).toString(16).length);
  const lines: string[] = [];
  for (let start = 0; start < bytes.length; start += ROW) {
    let pairs = '';
    let text = '';
    for (let at = start; at < Math.min(start + ROW, bytes.length); at++) {
      pairs += `${HEX_PAIRS[bytes[at]]} `;
      text += bytes[at] >= 0x20 && bytes[at] < 0x7f ? String.fromCharCode(bytes[at]) : '.';
    }
    const shown = style === 'delimit' ? `|${text}|` : style === 'ascii' ? text : '';
    lines.push(`${hexDigits(start, digits)}  ${pairs.padEnd(3 * ROW + 2)}${shown}`);
  }
  return lines;
}

/** The sources are named only if there are several. */
export function packetHexdump({ sources }: Packet, style: HexdumpStyle): string[] {
  const shown = style.sources === 'all' ? sources : sources.slice(0, 1);
  return shown.flatMap((source) => [
    ...(shown.length > 1 ? [`${source.name} (${source.length} byte${source.length === 1 ? '' : 's'}):`] : []),
    ...hexdumpLines(source.bytes(), style.text),
  ]);
}
