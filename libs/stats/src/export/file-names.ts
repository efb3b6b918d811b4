import { fitBytes, hexDigits } from '@dorsal/epan';

const LONGEST_NAME = 255;
/** A longer tail after the last dot is no extension. */
const LONGEST_EXTENSION = 240;
/** Separators of any system, and what terminals obey or hide. */
const UNSAFE = /[<>:"/\\|?*\p{Cc}\p{Cf}]/gu;
const WINDOWS_DEVICE = /^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))./i;

function percentEncoded(character: string): string {
  return Array.from(Buffer.from(character), (byte) => `%${hexDigits(byte, 2)}`).join('');
}

/** Text from a packet as the name of one file. Each `copy` above 0 gives another: `index(1).html`. */
export function fileName(text: string, copy: number, platform: string = process.platform): string {
  const escaped = text.replace(UNSAFE, percentEncoded);
  const safe = platform === 'win32' ? escaped.replace(WINDOWS_DEVICE, percentEncoded) : escaped;
  const dot = safe.lastIndexOf('.');
  const split = dot >= 0 && Buffer.byteLength(safe.slice(dot)) <= LONGEST_EXTENSION ? dot : safe.length;
  const tail = (copy > 0 ? `(${copy})` : '') + safe.slice(split);
  const name = fitBytes(safe.slice(0, split), LONGEST_NAME - Buffer.byteLength(tail)) + tail;
  return /^\.{1,2}$/.test(name) ? name.replaceAll('.', '%2e') : name;
}
