import type { Slot } from '@dorsal/epan';
import { type Keeper, type PagePool, Pages } from '@dorsal/spill';

/** A step is a protocol's name; after `+`, the name under which one opened its subtree. */
export const OPENED = '+';
/** The stack of a frame about which nothing can be said. */
export const UNKNOWN_STACK = 0;
const MOST_STACKS = 1 << 16;

/** A set of steps, and the sets that one more step leads to. */
export class Stack {
  readonly id: number;
  readonly slots: Slot[] = [];
  /** For each of `slots`: after it runs, and after it opens its subtree. */
  readonly next: (Stack | undefined)[] = [];

  constructor(id: number) {
    this.id = id;
  }
}

/** Which protocols ran in each frame. Frames share a few hundred such sets, so each has the number of its set. */
export class Stacks {
  /** By id: the stack with one step less, and that step. */
  private steps: (readonly [parent: number, step: string])[] = [
    [0, ''],
    [0, ''],
  ];
  readonly empty = new Stack(1);
  private readonly unknown = new Stack(UNKNOWN_STACK);
  private readonly ids: Pages;

  constructor(pool: PagePool) {
    this.ids = new Pages(pool);
  }

  after(stack: Stack, slot: Slot, isOpening: boolean): Stack {
    let index = stack.slots.indexOf(slot);
    if (index < 0) index = stack.slots.push(slot) - 1;
    const place = index * 2 + (isOpening ? 1 : 0);
    while (stack.next.length <= place) stack.next.push(undefined);
    stack.next[place] ??= this.extend(stack, isOpening ? OPENED + slot.facts.shownAs : slot.facts.name);
    return stack.next[place];
  }

  set(frame: number, id: number): void {
    this.ids.setWord(frame, id);
  }

  idOf(frame: number): number {
    return this.ids.word(frame);
  }

  stepsOf(id: number): Set<string> {
    const steps = new Set<string>();
    for (let at = id; at > this.empty.id; at = this.steps[at][0]) steps.add(this.steps[at][1]);
    return steps;
  }

  keep(keeper: Keeper): void {
    this.steps = keeper.value(this.steps);
    keeper.pages(this.ids, { size: 4 });
  }

  private extend(stack: Stack, step: string): Stack {
    if (stack === this.unknown || this.stepsOf(stack.id).has(step)) return stack;
    return this.steps.length < MOST_STACKS ? new Stack(this.steps.push([stack.id, step]) - 1) : this.unknown;
  }
}
