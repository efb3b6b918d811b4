/** `TreeItem`: adding fields, text and findings to a packet. */

import {
  Address,
  decodeAt,
  type Field,
  fromUnit,
  type Item,
  labelText,
  type Reader,
  unitAt as readUnit,
  untilNul,
  type Value,
} from '@dorsal/epan';
import type { Host } from '../host.ts';
import type { Args } from '../vm/args.ts';
import { fail, type LuaValue, toLua } from '../vm/values.ts';
import { ENCODINGS, isLittle, parseHex, parseTime, textAt, timeAt, varintAt } from './encodings.ts';
import { forScript, unitAt, valueAt } from './field-values.ts';
import { findingOf, luaFields } from './findings.ts';
import { TreeItem, Tvb, TvbRange } from './handles.ts';
import { Proto } from './proto.ts';
import { groupOf, ProtoExpert, ProtoField, severityOf } from './proto-field.ts';
import { shown } from './text.ts';
import { stringzSize } from './tvb.ts';

const VARINTS = ENCODINGS.VARINT_PROTOBUF | ENCODINGS.VARINT_QUIC | ENCODINGS.VARINT_ZIGZAG;

const hasValue = ({ type }: Field): boolean => type !== 'none' && type !== 'protocol';

function registered(value: ProtoField): Field {
  return value.isRegistered ? value.field : fail(`ProtoField ${value.field.name} is not in the fields of any Proto`);
}

function rangeAt(a: Args, index: number): TvbRange | undefined {
  const value = a.at(index);
  if (value instanceof Tvb) return new TvbRange(value.r, 0, value.r.captured);
  return value instanceof TvbRange ? value : undefined;
}

/** A field's value, or an integer's unit, as the packet has it, and the bytes that it takes. */
function decode({ field, type }: ProtoField, range: TvbRange, encoding: number): [Value, number] {
  const { r, offset, length } = range;
  const written = <T>(parsed: [T, number] | undefined): [T, number] => parsed ?? fail(`${field.name} cannot be parsed`);
  r.little = isLittle(encoding);
  if (field.isInteger) {
    if (length === 0 || length > 8) fail(`${field.name} cannot be read from ${length} bytes`);
    return encoding & VARINTS ? varintAt(r, offset, encoding) : [readUnit(r, field, offset, length), length];
  }
  switch (field.type) {
    case 'string':
    case 'stringz': {
      const size = field.type === 'stringz' ? stringzSize(range, encoding) : length;
      return [untilNul(textAt(r, offset, size, encoding)), size];
    }
    case 'absolute_time':
    case 'relative_time':
      if (encoding & ENCODINGS.STR_TIME_MASK) return written(parseTime(r.textAt(offset, length), encoding));
      return [timeAt(r, offset, length, encoding), length];
    case 'bytes': {
      if (encoding & ENCODINGS.STR_HEX) return written(parseHex(r.textAt(offset, length)));
      if (type !== 'UINT_BYTES') return [range.bytes, length];
      const size = r.uintAt(offset, length);
      return [r.bytesAt(offset + length, size), length + size];
    }
    case 'ipv4':
      return [Address.ipv4(r.u32At(offset)), length];
    default:
      return [decodeAt(r, field, offset, length), length];
  }
}

function record(r: Reader, field: Field, value: Value, offset: number, length: number): Item | undefined {
  if (!field.isInteger) return r.add(field, field.type === 'protocol' ? length : value, offset, length);
  return r.addUnit(field, value as number | bigint, offset, length);
}

/** Adds a field with the value that the script gives. Its sign does not depend on how long its range is. */
function addGiven(field: Field, range: TvbRange, a: Args, index: number): Item | undefined {
  const { r, offset, length } = range;
  if (!field.isInteger) return r.add(field, valueAt(field, a, index, length || undefined), offset, length);
  const unit = unitAt(field, a, index);
  const item = r.add(field, fromUnit(field, unit, field.size > 4 ? 8 : 4), offset, length);
  if (item) item.raw = unit;
  return item;
}

class Trees {
  private readonly host: Host;

  constructor(host: Host) {
    this.host = host;
  }

  /** The arguments are a field or a protocol, a range, a value and labels, any of which may be left out. */
  add(a: Args, encoding: number): Item | undefined {
    const subject = a.at(1);
    const isNamed = subject instanceof ProtoField || subject instanceof Proto;
    let next = isNamed ? 2 : 1;
    const given = rangeAt(a, next);
    if (given) next++;
    const range = given ?? new TvbRange(this.host.currentTurn.r, 0, 0);
    let item: Item | undefined;
    if (subject instanceof Proto) item = record(range.r, subject.protocol.field, undefined, range.offset, range.length);
    else if (subject instanceof ProtoField) {
      item = this.addField(subject, range, a, next, encoding);
      if (hasValue(subject.field)) next++;
    } else {
      if (a.at(next) === undefined)
        fail('Tree item ProtoField/Protocol handle is invalid (ProtoField/Proto not registered?)');
      item = range.r.add(luaFields.text, undefined, range.offset, range.length);
    }
    if (item && next <= a.count) this.label(item, a.from(next));
    return item;
  }

  /** Returns the item, the value, and the offset that follows it. */
  addPacketField(a: Args): LuaValue[] {
    const subject = a.object(1, ProtoField);
    const field = registered(subject);
    const given = rangeAt(a, 2);
    const range = given ?? new TvbRange(this.host.currentTurn.r, 0, 0);
    const next = given ? 3 : 2;
    const [value, length] = decode(subject, range, a.integer(next));
    const item = record(range.r, field, value, range.offset, length);
    if (item && next < a.count) this.label(item, [undefined, ...a.from(next + 1)]);
    const plain = field.isInteger ? fromUnit(field, value as number, length) : value;
    return [new TreeItem(item), forScript(field, plain), range.offset + length];
  }

  private addField(subject: ProtoField, range: TvbRange, a: Args, index: number, encoding: number): Item | undefined {
    const field = registered(subject);
    const { r, offset } = range;
    if (!hasValue(field)) return record(r, field, undefined, offset, range.length);
    if (a.at(index) !== undefined) return addGiven(field, range, a, index);
    if (range.length === 0 && field.isInteger) return record(r, field, 0, offset, 0);
    // Plain bytes need no view until someone looks at them.
    if (subject.type === 'BYTES') return r.showAt(field, offset, range.length);
    const [value, length] = decode(subject, range, encoding);
    return record(r, field, value, offset, length);
  }

  /** The first string replaces the label, unless it is nil; the others are appended. */
  private label(item: Item, strings: readonly LuaValue[]): void {
    for (const [index, value] of strings.entries()) {
      if (typeof value !== 'string' && typeof value !== 'number') continue;
      const text = shown(this.host.lua.stringOf(value));
      if (index === 0) item.setLabel(text);
      else item.append(` ${text}`);
    }
  }
}

export function defineTree(host: Host): void {
  const { tree } = host.packet;
  const trees = new Trees(host);
  const under = <T>({ item }: TreeItem, add: () => T): T => host.packet.beneath(item ?? tree.parent, add);
  /** A method that changes the item, if there is one, and returns it for the next call. */
  const changing =
    <T>(read: (a: Args) => T, change: (item: Item, value: T) => unknown) =>
    (self: TreeItem, a: Args): TreeItem => {
      const value = read(a);
      if (self.item && self.item !== tree.root) change(self.item, value);
      return self;
    };
  const string = (a: Args): string => a.string(1);
  const flag = (a: Args): boolean => a.boolean(1, true);
  const changes = {
    text: changing(string, (item, text) => item.setLabel(shown(text))),
    len: changing(
      (a) => Math.max(0, a.integer(1)),
      (item, length) => item.setLength(length),
    ),
    generated: changing(flag, (item, isGenerated) => Object.assign(item, { isGenerated })),
    hidden: changing(flag, (item, isHidden) => Object.assign(item, { isHidden })),
  };
  const raise = (self: TreeItem, field: Field, a: Args, index: number): TreeItem => {
    tree.expert(field, self.item, a.at(index) === undefined ? field.title : shown(a.string(index)));
    return self;
  };
  host.lua.objects.define(TreeItem, {
    name: 'TreeItem',
    lifetime: 'packet',
    methods: {
      add: (self, a) => new TreeItem(under(self, () => trees.add(a, ENCODINGS.BIG_ENDIAN))),
      add_le: (self, a) => new TreeItem(under(self, () => trees.add(a, ENCODINGS.LITTLE_ENDIAN))),
      add_packet_field: (self, a) => under(self, () => trees.addPacketField(a)),
      set_text: changes.text,
      set_len: changes.len,
      set_generated: changes.generated,
      set_hidden: changes.hidden,
      append_text: changing(string, (item, text) => item.append(shown(text))),
      prepend_text: changing(string, (item, text) => item.prepend(shown(text))),
      add_expert_info(self, a) {
        const finding = findingOf(severityOf(a.number(2, 0)) ?? 'chat', groupOf(a.number(1, 0)) ?? 'debug');
        return raise(self, finding, a, 3);
      },
      add_proto_expert_info: (self, a) => raise(self, a.object(1, ProtoExpert).field, a, 2),
      add_tvb_expert_info(self, a) {
        const { field } = a.object(1, ProtoExpert);
        const { r, offset, length } = rangeAt(a, 2) ?? a.expected(2, 'Tvb or TvbRange');
        under(self, () => r.expertNote(field, shown(a.string(3, toLua(field.title))), offset, length));
        return self;
      },
      // A protocol's fields may be wanted though it is not, so only a field can be known to be unwanted.
      referenced: (_, a) => {
        const subject = a.at(1);
        return !(subject instanceof ProtoField) || host.packet.wants(subject.field);
      },
    },
    get: {
      text: ({ item }) => (item && item !== tree.root ? toLua(labelText(item, host.session.names)) : undefined),
      len: ({ item }) => item?.length ?? 0,
      generated: ({ item }) => item?.isGenerated ?? false,
      hidden: ({ item }) => item?.isHidden ?? false,
      visible: () => tree.full,
    },
    set: changes,
    meta: { __tostring: ({ item }) => `TreeItem: has item=${item !== undefined}` },
  });
}
