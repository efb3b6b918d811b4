import type { Output } from '@dorsal/cli';
import { count, type Packet } from '@dorsal/epan';

const ROW = 16;
const [NEWLINE, SPACE, DOT, BAR] = Buffer.from('\n .|');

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
    for (let at = start; at < end; at++) {
      out.hexPair(bytes[at]);
      out.byte(SPACE);
    }
    out.spaces(3 * (start + ROW - end) + 2);
    if (style === 'delimit') out.byte(BAR);
    if (style !== 'noascii')
      for (let at = start; at < end; at++) out.byte(bytes[at] >= 0x20 && bytes[at] < 0x7f ? bytes[at] : DOT);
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
