import { type Output, Snippet } from '@dorsal/system';

const SLOTS = 512;
/** A shorter text is written as quickly as it is looked up, and a longer one seldom comes again. */
const SHORTEST = 4;
const LONGEST = 64;

/** Writes texts that come again and again by copying their bytes, which beats reading a string's characters. */
export class RecentTexts {
  private readonly texts: string[] = new Array(SLOTS).fill('');
  private readonly snippets: Snippet[] = new Array(SLOTS).fill(new Snippet(''));
  /** The last text that missed each slot. It takes the slot if it comes next too, since many never come again. */
  private readonly candidates: string[] = new Array(SLOTS).fill('');
  private readonly out: Output;

  constructor(out: Output) {
    this.out = out;
  }

  /** As `Output.plain`. */
  write(text: string): boolean {
    const { length } = text;
    if (length < SHORTEST || length > LONGEST) return this.out.plain(text);
    const slot = (length * 97 + text.charCodeAt(length >> 1) * 13 + text.charCodeAt(length - 2) * 5) & (SLOTS - 1);
    if (this.texts[slot] !== text) return this.writeNew(text, slot);
    this.out.snippet(this.snippets[slot]);
    return true;
  }

  private writeNew(text: string, slot: number): boolean {
    if (!this.out.plain(text)) return false;
    if (this.candidates[slot] !== text) {
      this.candidates[slot] = text;
    } else if (this.texts[slot] === '') {
      this.texts[slot] = text;
      this.snippets[slot] = new Snippet(text);
    }
    return true;
  }
}
