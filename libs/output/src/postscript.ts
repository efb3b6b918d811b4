import { versionLine } from '@dorsal/system';
import type { Page } from './text.ts';

const literal = (text: string): string => `(${text.replace(/[()\\]/g, '\\$&')})`;

/** Lines that do not fit are continued on the next; a page that is full gets its title and number, and is shown. */
const PROLOGUE = `%!PS-Adobe-2.0
%%Creator: Dorsal
%%EndComments
/Courier findfont 8 scalefont setfont
clippath pathbbox 54 sub /top exch def 36 sub /right exch def 54 add /bottom exch def 36 add /left exch def newpath
/y top def /page 1 def
/printpagedecorations { left top 18 add moveto title show left bottom 24 sub moveto (Page ) show page 9 string cvs show } def
/newline { /y y 10 sub def y bottom lt { printpagedecorations showpage /page page 1 add def /y top def } if } def
/putline {
  exch 14 mul left add right 96 sub 2 copy gt { exch } if pop /x exch def
  /room right x sub 4.8 div cvi def
  { dup length room le { exit } if x y moveto dup 0 room getinterval show newline dup length room sub room exch getinterval } loop
  x y moveto show newline
} def`;

export function postScriptPage(fileName: string): Page {
  return {
    opening: `${PROLOGUE}\n/title ${literal(`${fileName} - ${versionLine('TShark')}`)} def\n\n`,
    closing: '\nprintpagedecorations\nshowpage\n\n%%EOF\n',
    line: (level, text) => `${level} ${literal(text)} putline\n`,
  };
}
