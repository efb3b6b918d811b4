/** `Pinfo` and its columns. They hold nothing themselves, and always speak of the current packet. */

import { Address, Column, type Packet, type Time, type Transport } from '@dorsal/epan';
import type { Host } from '../host.ts';
import type { Args } from '../vm/args.ts';
import type { Methods } from '../vm/objects.ts';
import { toLua } from '../vm/values.ts';
import { addressAt } from './address.ts';
import { slotAt } from './dissector.ts';
import { Pinfo } from './handles.ts';
import { shown } from './text.ts';

class Columns {}
class PrivateTable {}

class LuaColumn {
  readonly name: string;

  constructor(name: string) {
    this.name = name;
  }
}

const PORT_TYPES: readonly (Transport | undefined)[] = [undefined, 'sctp', 'tcp', 'udp', 'dccp'];
const ADDRESSES = { src: 'src', dst: 'dst', dl_src: 'linkSrc', dl_dst: 'linkDst' } as const;
const P2P = { unknown: -1, sent: 0, received: 1 } as const;

const secondsSince = ({ time }: Packet, earlier: Time | undefined): number => time.minus(earlier ?? time).toSeconds();
const isNetwork = ({ kind }: Address): boolean => kind === 'ipv4' || kind === 'ipv6';

function getters(host: Host): Methods<Pinfo> {
  const { packet: p, session } = host;
  const [columns, notes] = [new Columns(), new PrivateTable()];
  return {
    ...Object.fromEntries(Object.entries(ADDRESSES).map(([name, key]) => [name, () => p[key]])),
    net_src: () => (isNetwork(p.src) ? p.src : Address.none),
    net_dst: () => (isNetwork(p.dst) ? p.dst : Address.none),
    lo: () => (p.src.compare(p.dst) < 0 ? p.src : p.dst),
    hi: () => (p.src.compare(p.dst) < 0 ? p.dst : p.src),
    src_port: () => p.srcPort,
    dst_port: () => p.dstPort,
    port_type: () => PORT_TYPES.indexOf(p.transport),
    number: () => p.number,
    len: () => p.record.length,
    caplen: () => p.record.capturedLength,
    abs_ts: () => p.time.toSeconds(),
    rel_ts: () => secondsSince(p, session.firstTime),
    delta_ts: () => secondsSince(p, session.previousTime),
    delta_dis_ts: () => secondsSince(p, session.previousDisplayedTime),
    visited: () => p.isSecondPass,
    curr_proto: () => p.tree.layer.short,
    in_error_pkt: () => p.isQuoted,
    fragmented: () => host.currentTurn.r.isFragment,
    match: () => p.matchedKey,
    match_uint: () => (typeof p.matchedKey === 'number' ? p.matchedKey : 0),
    match_string: () => (typeof p.matchedKey === 'string' ? toLua(p.matchedKey) : undefined),
    can_desegment: () => (host.currentTurn.r.stream ? 1 : 0),
    desegment_len: () => host.currentTurn.desegmentLength,
    desegment_offset: () => host.currentTurn.desegmentOffset,
    p2p_dir() {
      const sent = p.record.pseudoHeader?.sent;
      return sent === undefined ? P2P.unknown : sent ? P2P.sent : P2P.received;
    },
    cols: () => columns,
    columns: () => columns,
    private: () => notes,
  };
}

function setters(host: Host): Methods<Pinfo> {
  const { packet: p } = host;
  const assign =
    <T, Key extends keyof T>(target: () => T, key: Key, read: (a: Args) => T[Key]) =>
    (_: Pinfo, a: Args): void => {
      target()[key] = read(a);
    };
  const packet = (): Packet => p;
  const integer = (a: Args): number => a.integer(1);
  const addresses = Object.entries({ ...ADDRESSES, net_src: 'src', net_dst: 'dst' } as const);
  return {
    ...Object.fromEntries(addresses.map(([name, key]) => [name, assign(packet, key, (a) => addressAt(a, 1))])),
    src_port: assign(packet, 'srcPort', integer),
    dst_port: assign(packet, 'dstPort', integer),
    port_type: assign(packet, 'transport', (a) => PORT_TYPES[a.integer(1)]),
    in_error_pkt: assign(packet, 'isQuoted', (a) => a.boolean(1)),
    desegment_len: assign(() => host.currentTurn, 'desegmentLength', integer),
    desegment_offset: assign(() => host.currentTurn, 'desegmentOffset', integer),
    can_desegment(_, a) {
      if (a.integer(1) === 0) host.currentTurn.r.stream = undefined;
    },
    p2p_dir(_, a) {
      const direction = a.integer(1);
      const sent = direction === P2P.unknown ? undefined : direction === P2P.sent;
      p.record.pseudoHeader = { ...p.record.pseudoHeader, sent };
    },
    conversation(_, a) {
      if (p.flow) p.flow.bound = slotAt(a, 1);
    },
  };
}

/** The Source and Destination columns show addresses, so text for them becomes an address. */
function editColumn(p: Packet, { name }: LuaColumn, edit: (column: Column) => void): void {
  if (name === 'src' || name === 'dst') {
    const column = new Column().set(p.names.short(p[name]));
    edit(column);
    p[name] = Address.named(column.text);
    return;
  }
  const column = name === 'info' ? p.info : name === 'protocol' ? p.column : undefined;
  if (column) edit(column);
}

function defineColumns({ lua, packet: p }: Host): void {
  const known = new Map<string, LuaColumn>();
  const named = (name: string): LuaColumn => {
    const column = known.get(name) ?? new LuaColumn(name);
    known.set(name, column);
    return column;
  };
  const writing =
    (method: 'set' | 'append' | 'prepend') =>
    (self: LuaColumn, a: Args): void => {
      const string = a.string(1);
      editColumn(p, self, (column) => column[method](shown(string)));
    };
  const unfence = (column: Column): void => {
    const { text } = column;
    column.reset();
    column.set(text);
  };
  lua.objects.define(LuaColumn, {
    name: 'Column',
    lifetime: 'run',
    methods: {
      set: writing('set'),
      append: writing('append'),
      prepend: writing('prepend'),
      preppend: writing('prepend'),
      clear: (self) => editColumn(p, self, (column) => column.clear()),
      fence: (self) => editColumn(p, self, (column) => column.fence()),
      clear_fence: (self) => editColumn(p, self, unfence),
    },
    meta: {
      __tostring({ name }) {
        const isAddress = p.info !== undefined && (name === 'src' || name === 'dst');
        const text = isAddress ? p.names.short(p[name]) : { info: p.info, protocol: p.column }[name]?.text;
        return toLua(text ?? `(${name})`);
      },
    },
  });
  lua.objects.define(Columns, {
    name: 'Columns',
    lifetime: 'run',
    meta: {
      __tostring: () => 'Columns',
      __index: (_, a) => named(a.string(1)),
      __newindex(_, a) {
        const string = a.string(2);
        editColumn(p, named(a.string(1)), (column) => column.set(shown(string)));
      },
    },
  });
}

export function definePinfo(host: Host): void {
  const { lua, notes } = host;
  lua.objects.define(Pinfo, {
    name: 'Pinfo',
    lifetime: 'run',
    get: getters(host),
    set: setters(host),
    meta: { __tostring: () => 'a Pinfo' },
  });
  lua.objects.define(PrivateTable, {
    name: 'PrivateTable',
    lifetime: 'run',
    meta: {
      __tostring: () => [...notes.keys()].join(','),
      __index: (_, a) => notes.get(a.string(1)),
      __newindex(_, a) {
        const value = a.at(2);
        if (value === undefined || value === false) notes.delete(a.string(1));
        else notes.set(a.string(1), value === true ? '' : a.string(2));
      },
    },
  });
  defineColumns(host);
}
