import { nextId } from './ids.ts';

export type PreferenceKind = 'toggle' | 'integer' | 'choice' | 'text' | 'file' | 'table';
export type TableRows = readonly (readonly string[])[];

/** Where the values of preferences are kept. */
export interface Settings {
  preference<T>(preference: Preference<T>): T;
  setPreference<T>(preference: Preference<T>, value: T): void;
}

/** The definition of a setting, changed with `-o name:value`. A dissector reads it with `p.preference`. */
export class Preference<T = unknown> {
  readonly id: number = nextId();
  name = '';
  readonly kind: PreferenceKind;
  readonly title: string;
  readonly initial: T;
  /** A choice's values, each with the words that select it, the first being its label; or a table's columns. */
  readonly choices: Readonly<Record<string, readonly string[]>>;

  constructor(kind: PreferenceKind, title: string, initial: T, choices: Preference['choices'] = {}) {
    this.kind = kind;
    this.title = title;
    this.initial = initial;
    this.choices = choices;
  }

  /** Gives it a new value, and does to the session whatever else that means. */
  set(session: Settings, value: T): void {
    session.setPreference(this, value);
  }

  /** The value that `text` stands for, or undefined if it is not a valid one. A table takes rows instead. */
  parse(text: string): unknown {
    const lower = text.toLowerCase();
    switch (this.kind) {
      case 'toggle':
        return lower === 'true';
      case 'integer':
        return /^(\d+|0x[\da-f]+)$/.test(lower) ? Number(lower) : undefined;
      case 'choice':
        return Object.entries(this.choices).find(([value, words]) =>
          [value, ...words].some((word) => word.toLowerCase() === lower),
        )?.[0];
      case 'table':
        return undefined;
      default:
        return text;
    }
  }
}

export type PreferenceTable = Readonly<Record<string, Preference>>;

/** Names each preference `prefix.key`, and each table `uat:key`. */
export function preferences<Table extends PreferenceTable>(prefix: string, table: Table): Table {
  for (const [key, preference] of Object.entries(table)) {
    preference.name = preference.kind === 'table' ? `uat:${key}` : `${prefix}.${key}`;
  }
  return table;
}

/** The kinds of preference. */
export const pref = {
  toggle: (title: string, initial: boolean): Preference<boolean> => new Preference('toggle', title, initial),
  integer: (title: string, initial: number): Preference<number> => new Preference('integer', title, initial),
  text: (title: string, initial: string = ''): Preference<string> => new Preference('text', title, initial),
  file: (title: string): Preference<string> => new Preference('file', title, ''),
  choice: <Choice extends string>(
    title: string,
    initial: NoInfer<Choice>,
    choices: Record<Choice, readonly string[]>,
  ): Preference<Choice> => new Preference<Choice>('choice', title, initial, choices),
  /** Rows from `-o 'uat:key:"a","b"'` and from the configuration file named `key`. */
  table: (title: string, columns: readonly string[]): Preference<TableRows> =>
    new Preference<TableRows>('table', title, [], { columns }),
};

/** The engine's own; the protocol that gets each record gives it its name. */
export const hidesCutNote: Preference<boolean> = pref.toggle('Keep the Info column silent about cut frames', false);
