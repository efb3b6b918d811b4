/** `Pref`, a setting, and `Prefs`, those of a protocol. */
import { type Preference, pref, type Session } from '@dorsal/epan';
import type { Host } from '../host.ts';
import type { Args } from '../vm/args.ts';
import { type LuaValue, Ref, toLua } from '../vm/values.ts';
import { itemsOf } from './proto-field.ts';

class Pref {
  /** Static text, which only a dialog would show, has none. */
  readonly preference: Preference | undefined;

  constructor(preference?: Preference) {
    this.preference = preference;
  }
}

export class Prefs {
  readonly prefix: string;
  readonly table: Record<string, Preference> = Object.create(null);

  constructor(prefix: string) {
    this.prefix = prefix;
  }

  areChanged(session: Session): boolean {
    return Object.values(this.table).some((preference) => session.preference(preference) !== preference.initial);
  }
}

/** The keys of a script's choices are its numbers. */
function settingOf(session: Session, preference: Preference): LuaValue {
  const value = session.preference(preference) as string | number | boolean;
  if (typeof value !== 'string') return value;
  return preference.kind === 'choice' && /^-?\d+$/.test(value) ? Number(value) : toLua(value);
}

function createEnum({ lua }: Host, a: Args): Pref {
  const rows = lua
    .entries(a.ref(4, 'table'))
    .map(([, row]) => (row instanceof Ref ? itemsOf(lua, row) : a.reject(4, 'each choice must be a table')));
  const choices = Object.fromEntries(rows.map((row) => [row.integer(3), [row.text(2)]]));
  return new Pref(pref.choice(a.text(1, ''), `${a.integer(2, 0)}`, choices));
}

function register(host: Host, prefs: Prefs, a: Args): void {
  host.requireLoading('A new preference');
  const key = a.text(1);
  const { preference } = a.object(2, Pref);
  if (!/^[a-z][a-z\d_.]*$/.test(key))
    a.reject(1, `illegal preference name "${key}", only lower-case letters, digits, _ and .`);
  if (key in prefs.table) a.reject(1, `a preference named ${key} exists already`);
  if (!preference) return;
  preference.name = `${prefs.prefix}.${key}`;
  prefs.table[key] = preference;
}

export function definePrefs(host: Host): void {
  const { lua, session } = host;
  const named = (a: Args): Preference | undefined => session.registry.preferenceNamed(a.text(1));
  const change = (preference: Preference | undefined, value: unknown): boolean | undefined => {
    if (!preference || value === undefined) return undefined;
    const isChanged = session.preference(preference) !== value;
    session.setPreference(preference, value);
    return isChanged;
  };
  lua.objects.define(Pref, {
    name: 'Pref',
    lifetime: 'run',
    statics: {
      bool: (a) => new Pref(pref.toggle(a.text(1, ''), a.boolean(2, false))),
      uint: (a) => new Pref(pref.integer(a.text(1, ''), a.integer(2, 0))),
      string: (a) => new Pref(pref.text(a.text(1, ''), a.text(2, ''))),
      range: (a) => new Pref(pref.text(a.text(1, ''), a.text(2, ''))),
      enum: (a) => createEnum(host, a),
      statictext: () => new Pref(),
    },
  });
  lua.objects.define(Prefs, {
    name: 'Prefs',
    lifetime: 'run',
    meta: {
      __index: ({ table }, a) => settingOf(session, table[a.string(1)] ?? a.reject(1, 'no preference named like this')),
      __newindex: (prefs, a) => register(host, prefs, a),
    },
  });
  lua.setGlobals({
    get_preference(a: Args) {
      const preference = named(a);
      return preference && preference.kind !== 'table' ? settingOf(session, preference) : undefined;
    },
    set_preference: (a: Args) => change(named(a), named(a)?.parse(lua.stringOf(a.at(2)))),
    reset_preference: (a: Args) => change(named(a), named(a)?.initial) !== undefined || undefined,
    // A change takes effect at once.
    apply_preferences: () => [],
  });
}
