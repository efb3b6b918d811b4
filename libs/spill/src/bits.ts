import type { PagePool } from './page-pool.ts';
import { Pages } from './pages.ts';

/** A set of whole numbers below 2^32, a bit for each. */
export class Bits {
  private readonly words: Pages;
  private end = 0;

  constructor(pool: PagePool) {
    this.words = new Pages(pool);
  }

  has(number: number): boolean {
    return number < this.end && (this.words.word(number >>> 5) & (1 << number)) !== 0;
  }

  add(number: number): void {
    this.words.setWord(number >>> 5, this.words.word(number >>> 5) | (1 << number));
    this.end = Math.max(this.end, number + 1);
  }
}
