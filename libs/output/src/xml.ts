/** What PDML and PSML share. */

import { hexDigits } from '@dorsal/epan';
import { COMPATIBLE_VERSION } from '@dorsal/system';
import type { Colorizer } from './printer.ts';

export const DECLARATION = '<?xml version="1.0" encoding="utf-8"?>';
export const CREATOR: string = `version="0" creator="dorsal/${COMPATIBLE_VERSION}"`;

export function packetTag(colorize: Colorizer | undefined): string {
  const colors = colorize?.();
  return colors
    ? `<packet foreground='#${hexDigits(colors.foreground, 6)}' background='#${hexDigits(colors.background, 6)}'>`
    : '<packet>';
}
