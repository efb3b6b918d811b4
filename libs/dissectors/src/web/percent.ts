import { untilNul } from '@dorsal/epan';

/** Undoes the escapes of a URI in text that has a character for each byte. Undefined if one is not two hex digits. */
export function percentDecoded(text: string): string | undefined {
  if (/%(?![\da-f]{2})/i.test(text)) return undefined;
  const bytes = text.replace(/%(..)/g, (_, digits) => String.fromCharCode(Number.parseInt(digits, 16)));
  return untilNul(Buffer.from(bytes, 'latin1').toString());
}
