import { count, type Packet } from '@dorsal/epan';
import type { Output } from '@dorsal/system';

const ROW = 16;
const [NEWLINE, SPACE, DOT, BAR] = Buffer.from('\n .|');
const SHOWN = Uint8Array.from({ length: 256 }, (_, byte) => (byte >= 0x20 && byte < 0x7f ? byte : DOT));

export interface HexdumpStyle {
  readonly sources: 'all' | 'frames';
  readonly text: 'ascii' | 'delimit' | 'noascii';
}

export function writeHexdump(out: Output, bytes: Uint8Array, style: HexdumpStyle['text'] = 'ascii'): void {
  const digits = Math.max(4, (bytes.length - 1).toString(16).length);
  for (let start = 0; start < bytes.length; start += ROW) {
    const end = Math.min(start + ROW, bytes.length);
    out.hex(start, digits);
    out.spaces(2);
    out.hexPairs(bytes, SPACE, start, end);
    out.spaces(3 * (start + ROW - end) + 3);
    if (style === 'delimit') out.byte(BAR);
    if (style !== 'noascii') out.translated(bytes, start, end, SHOWN);
    if (style === 'delimit') out.byte(BAR);
    out.byte(NEWLINE);
  }
}

/** The sources are named only if there are several. */
export function writePacketHexdump(out: Output, { sources }: Packet, style: HexdumpStyle): void {
  const shown = style.sources === 'all' ? sources : sources.slice(0, 1);
  for (const source of shown) {
    if (shown.length > 1) out.line(`${source.name} (${count(source.length, 'byte')}):`);
    writeHexdump(out, source.bytes(), style.text);
  }
}
