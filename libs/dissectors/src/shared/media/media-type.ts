/** What a carrier, such as HTTP or mail, tells the protocols of the `media_type` table. */
import { type Packet, printable } from '@dorsal/epan';

export interface Media {
  /** In lower case, without parameters. Absent if the carrier names no type. */
  readonly type?: string;
  /** What follows the first `;`. */
  readonly parameters?: string;
}

declare module '@dorsal/epan' {
  interface TableData {
    media_type: Media;
  }
  interface GuessData {
    http: Media | undefined;
  }
}

export const UNTYPED: Media = {};
export const OCTET_STREAM = 'application/octet-stream';

/** Splits the value of a Content-Type header. */
export function parseMediaType(value: string): Required<Media> {
  const end = value.search(/[;\s]|$/);
  return { type: value.slice(0, end).toLowerCase(), parameters: value.slice(end).replace(/^[;\s]+/, '') };
}

/** The value of `name` in a list such as `a=1; b="2"`. */
export function parameterOf(parameters: string, name: string): string | undefined {
  for (const [, key, quoted, bare] of parameters.matchAll(/(?:^|;)\s*([^\s=;]+)\s*=\s*(?:"([^"]*)"|([^\s;]*))/g)) {
    if (key.toLowerCase() === name) return quoted ?? bare;
  }
  return undefined;
}

/** The type of the running protocol's bytes: as its carrier passed it, or else the key that it was found by. */
export function mediaTypeOf({ matchedKey }: Packet, media: Media | undefined): string | undefined {
  if (media) return media.type;
  return typeof matchedKey === 'string' && matchedKey.includes('/') ? matchedKey : undefined;
}

/** Names the type in the protocol's line and in the Info column. */
export function announceMediaType(p: Packet, media: Media | undefined): void {
  const type = mediaTypeOf(p, media);
  if (type === undefined) return;
  p.root?.append(`: ${printable(type)}`);
  p.info?.add(' ', `(${printable(type)})`);
}
