/** `Dissector`, which is the engine's slot of a protocol, and `DissectorTable`. */
import { parseKeys } from '@dorsal/config';
import { currentName, type DispatchTable, Slot, type TableKey } from '@dorsal/epan';
import type { Host } from '../host.ts';
import type { Args } from '../vm/args.ts';
import { fail, listOf, toLua } from '../vm/values.ts';
import { FIELD_TYPES } from './constants.ts';
import { TreeItem, Tvb } from './handles.ts';
import { Proto } from './proto.ts';

class DissectorTable {
  readonly name: string;
  readonly table: DispatchTable;
  readonly hasTextKeys: boolean;

  constructor(name: string, table: DispatchTable, hasTextKeys: boolean) {
    this.name = name;
    this.table = table;
    this.hasTextKeys = hasTextKeys;
  }

  keyAt(a: Args, index: number): TableKey {
    return this.hasTextKeys ? a.text(index) : a.integer(index);
  }

  /** In a table of numbers, a string gives ranges: `80,8000-8080`. */
  keysAt(a: Args, index: number): TableKey[] {
    if (this.hasTextKeys || typeof a.at(index) !== 'string') return [this.keyAt(a, index)];
    return a.text(index) === '' ? [] : (parseKeys(a.text(index)) ?? a.reject(index, 'invalid integer or range'));
  }

  add(keys: readonly TableKey[], slot: Slot): void {
    this.table.members.add(slot);
    for (const key of keys) this.table.entries.set(key, slot);
  }

  removeAll(slot: Slot): void {
    for (const [key, owner] of this.table.entries) if (owner === slot) this.table.entries.delete(key);
  }
}

/** From a Proto or a Dissector. */
export function slotAt(a: Args, index: number): Slot {
  const value = a.at(index);
  if (value instanceof Slot) return value;
  return value instanceof Proto ? value.slot : a.expected(index, 'Proto or Dissector');
}

/** Has what `run` dissects go beneath the tree that the arguments give after a Tvb and a Pinfo. */
function beneath(host: Host, a: Args, first: number, run: (tvb: Tvb) => boolean): boolean {
  const tvb = a.object(first, Tvb);
  const { packet } = host;
  return packet.beneath(a.object(first + 2, TreeItem).item ?? packet.tree.top, () => run(tvb));
}

/** Returns how many bytes the protocol took, or 0 if it turned them down. */
function call(host: Host, slot: Slot | undefined, a: Args, first: number): number {
  const { packet } = host;
  if (!beneath(host, a, first, ({ r }) => packet.dispatcher.offer(slot, r.windowAt(0), undefined))) return 0;
  const isScript = slot !== undefined && host.fieldNames.has(slot.facts.name);
  return (isScript ? packet.callee?.pos : packet.callee?.captured) ?? 0;
}

function tryKey(host: Host, self: DissectorTable, a: Args): number {
  const { packet, session } = host;
  const { matchedKey } = packet;
  packet.matchedKey = self.keyAt(a, 1);
  const used = call(host, self.table.entries.get(packet.matchedKey), a, 2);
  packet.matchedKey = matchedKey;
  return used || call(host, session.registry.slots.get('data'), a, 2);
}

function defineTables(host: Host): void {
  const { registry } = host.session;
  const known = new Map<string, DissectorTable>();
  const names = (): string[] => [
    ...new Set([...registry.tables.keys(), ...[...registry.slots.values()].flatMap(({ facts }) => facts.tables ?? [])]),
  ];
  const open = (name: string, hasTextKeys?: boolean): DissectorTable => {
    const table = registry.table(name);
    const opened = new DissectorTable(name, table, hasTextKeys ?? typeof [...table.entries.keys()][0] === 'string');
    known.set(name, opened);
    return opened;
  };
  host.lua.objects.define(DissectorTable, {
    name: 'DissectorTable',
    lifetime: 'run',
    statics: {
      new: (a) => open(a.text(1), FIELD_TYPES[a.integer(3, 0)]?.startsWith('STRING') ?? false),
      get(a) {
        const name = currentName(a.text(1));
        return known.get(name) ?? (names().includes(name) ? open(name) : undefined);
      },
      list: () => listOf(names().sort()),
      heuristic_list: () => listOf(host.heuristicLists().sort()),
      try_heuristics(a) {
        const list = a.text(1);
        if (!host.heuristicLists().includes(list)) fail(`Heuristic list '${list}' does not exist`);
        return beneath(host, a, 2, ({ r }) => host.packet.guess(list, r.windowAt(0)));
      },
    },
    methods: {
      add: (self, a) => self.add(self.keysAt(a, 1), slotAt(a, 2)),
      add_for_decode_as: (self, a) => self.add([], slotAt(a, 1)),
      set(self, a) {
        const keys = self.keysAt(a, 1);
        self.removeAll(slotAt(a, 2));
        self.add(keys, slotAt(a, 2));
      },
      remove(self, a) {
        for (const key of self.keysAt(a, 1)) self.table.entries.delete(key);
      },
      remove_all: (self, a) => self.removeAll(slotAt(a, 1)),
      get_dissector: (self, a) => self.table.entries.get(self.keyAt(a, 1)),
      try: (self, a) => tryKey(host, self, a),
    },
    meta: {
      __tostring: ({ name, hasTextKeys }) => `DissectorTable ${name} ${hasTextKeys ? 'String' : 'Integer(1)'}:\n`,
    },
  });
}

export function defineDissectors(host: Host): void {
  const { slots } = host.session.registry;
  const run = (slot: Slot, a: Args): number => call(host, slot, a, 1);
  host.lua.objects.define(Slot, {
    name: 'Dissector',
    lifetime: 'run',
    statics: { get: (a) => slots.get(currentName(a.text(1))), list: () => listOf([...slots.keys()].sort()) },
    methods: { call: run },
    meta: { __call: run, __tostring: (slot) => toLua(slot.protocol.short) },
  });
  defineTables(host);
}
