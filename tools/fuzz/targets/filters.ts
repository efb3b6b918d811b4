/** Display filters: made from the grammar over a packet's own fields, damaged, compiled and run. */
import { compileFilter } from '@dorsal/dfilter';
import { type Item, itemValue, valueText } from '@dorsal/epan';
import { itemsUnder } from '../items.ts';
import { mutate, swell } from '../mutate.ts';
import type { Random } from '../random.ts';
import type { Seeds } from '../seeds.ts';
import type { Target } from '../trial.ts';

const FILTERS_A_ROUND = 4;
const DEEPEST = 3;
const words = (text: string): string[] => text.trim().split(/\s+/);
const RELATIONS = words('== != === !== < <= > >= eq ne contains matches ~');
const OPERATORS = words('+ - * / % &');
const CONNECTIVES = words('&& || ^^ and or xor');
const FUNCTIONS = words('len count upper lower string abs min max vals hex dec');
const SUFFIXES = words('[0] [-1] [1:2] [2-1] [:4] [4:] [0,2-3] [99999999999:1] [0:0] #1 #-1 #[1-2] #0');
const LITERALS = words(String.raw`0 -1 1.5 1e400 0x10 0b11 077 18446744073709551616 'a' '\777' true "" "a" "\xff"
  "\U00110000" r"\d+" "(a+)+$" "(a*)*\\1b" "(?i)[z-a]" 192.0.2.0/24 192.0.2.1/33 ::1/64 00:01:02 :ff 1.3.6.1
  "2020-01-01T00:00:00Z" "275761-01-01" constructor`);

class Grammar {
  private readonly random: Random;
  private readonly fields: readonly (readonly [name: string, value: string])[];

  constructor(random: Random, root: Item) {
    this.random = random;
    this.fields = [...itemsUnder(root)].map((item) => [item.field.name, valueText(item.field, itemValue(item))]);
  }

  test(depth: number): string {
    const { random } = this;
    const [name, value] = random.pick(this.fields);
    const quantifier = random.pick(['', '', 'any ', 'all ']);
    const simple = [
      () => this.term(depth),
      () => `${quantifier}${name} ${random.pick(RELATIONS)} ${random.pick([value, JSON.stringify(value)])}`,
      () => `${quantifier}${this.term(depth)} ${random.pick(RELATIONS)} ${this.term(depth)}`,
      () => `${name} ${random.pick(['in', 'not in'])} {${value}, ${this.term(0)}..${this.term(0)}}`,
    ];
    const compound = [
      () => `!(${this.test(depth - 1)})`,
      () => `${this.test(depth - 1)} ${random.pick(CONNECTIVES)} ${this.test(depth - 1)}`,
    ];
    return random.pick(depth > 0 ? [...simple, ...compound] : simple)();
  }

  private term(depth: number): string {
    const { random } = this;
    const [name] = random.pick(this.fields);
    const simple = [() => name, () => name + random.pick(SUFFIXES), () => random.pick(LITERALS)];
    const compound = [
      () => `${random.pick(FUNCTIONS)}(${random.list(1 + random.below(2), () => this.term(depth - 1))})`,
      () => `{${name} ${random.pick(OPERATORS)} ${this.term(depth - 1)}}`,
      () => `${random.pick(['-', '@'])}${name}`,
      () => `\${${name}}`,
    ];
    return random.pick(depth > 0 ? [...simple, ...compound] : simple)();
  }
}

export function filters(seeds: Seeds): Target {
  return (trial) => {
    const { random } = trial;
    const { records, index } = random.pick(seeds.shapes);
    const session = trial.newSession();
    session.demand.tree();
    const grammar = new Grammar(random, session.dissect(records[index]).tree.root);
    for (let round = 0; round < trial.rounds * FILTERS_A_ROUND; round++) {
      const sound = Buffer.from(grammar.test(random.below(DEEPEST)));
      const text = round === 0 ? swell(sound, random) : random.oneIn(3) ? mutate(sound, random) : sound;
      trial.attempt(text, () => {
        const filter = compileFilter(text.toString(), session);
        session.dissect(records[index]);
        filter.matches();
      });
    }
  };
}
