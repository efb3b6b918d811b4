/** Keys of dispatch tables as the user writes them, and the preferences that move a protocol to others. */
import { span } from './engine/links.ts';
import type { Session } from './engine/session.ts';
import { hex } from './format/numbers.ts';
import { Preference } from './preferences.ts';

const MOST_KEYS = 1 << 16;

/** `80`, `8000-8080`, `8000:3` for three from 8000, or several of those with commas. */
export function parseKeys(text: string): number[] | undefined {
  const lists = text.split(',').map((part) => {
    const [, first, sign, second] = /^\s*(0x[\da-f]+|\d+)(?:\s*([-:])\s*(0x[\da-f]+|\d+))?\s*$/i.exec(part) ?? [];
    const last = sign === ':' ? Number(first) + Number(second) - 1 : Number(second ?? first);
    return last >= Number(first) && last - Number(first) < MOST_KEYS ? span(Number(first), last) : undefined;
  });
  return lists.includes(undefined) ? undefined : (lists.flat() as number[]);
}

/** By table: the protocol, or variant, that the keys lead to. */
type Targets = Readonly<Record<string, string>>;

function keysIn(text: string): number[] | undefined {
  const keys = text === '' ? [] : parseKeys(text);
  return keys?.every((key) => key < MOST_KEYS) ? keys : undefined;
}

class KeysPreference extends Preference<string> {
  private readonly targets: Targets;

  constructor(title: string, initial: string, targets: Targets) {
    super('text', title, initial);
    this.targets = targets;
  }

  override parse(text: string): string | undefined {
    return keysIn(text) && text;
  }

  override set(session: Session, value: string): void {
    const former = this.keys(session);
    super.set(session, value);
    for (const [table, name] of Object.entries(this.targets)) {
      const slot = session.registry.slots.get(name);
      if (!slot) continue;
      const { entries } = session.registry.table(table);
      for (const key of former) if (entries.get(key) === slot) entries.delete(key);
      // Another of the protocol's preferences may still name a key that this one gave up.
      for (const each of new Set([this, ...Object.values(slot.protocol.preferences ?? {})])) {
        if (!(each instanceof KeysPreference) || each.targets[table] !== name) continue;
        for (const key of each.keys(session)) if (each === this || !entries.has(key)) entries.set(key, slot);
      }
    }
  }

  private keys(session: Session): number[] {
    return keysIn(session.preference(this)) ?? [];
  }
}

class EthertypePreference extends KeysPreference {
  override parse(text: string): string | undefined {
    return /^(0x)?[\da-f]{1,4}$/i.test(text) ? hex(Number.parseInt(text, 16), 4) : undefined;
  }
}

/** Ports that replace `initial`, which the targets must have in their `joins`. */
export function keysPreference(title: string, initial: readonly number[], targets: Targets): Preference<string> {
  return new KeysPreference(title, initial.join(','), targets);
}

/** The same for one EtherType, which is hexadecimal with or without `0x`. */
export function ethertypePreference(title: string, initial: number, protocol: string): Preference<string> {
  return new EthertypePreference(title, hex(initial, 4), { ethertype: protocol });
}
