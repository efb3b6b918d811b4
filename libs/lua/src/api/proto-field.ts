/** `ProtoField` and `ProtoExpert`: a script's definitions, turned into the engine's. */
import {
  type Base,
  EXPERT_GROUPS,
  type ExpertGroup,
  expert,
  Field,
  type FieldOptions,
  type FieldType,
  type Labels,
  oidText,
  ranges,
  SEVERITIES,
  type Severity,
  type Transport,
} from '@dorsal/epan';
import type { Host } from '../host.ts';
import { Args, type HostFunction } from '../vm/args.ts';
import type { Lua } from '../vm/lua.ts';
import { fromLua, Ref, toLua } from '../vm/values.ts';
import { BASE, FIELD_TYPES } from './constants.ts';
import { bigAt } from './int64.ts';

export class ProtoField {
  readonly field: Field;
  /** As `ftypes` names it. */
  readonly type: string;
  /** A protocol lists it in its `fields`. */
  isRegistered = false;

  constructor(field: Field, type: string) {
    this.field = field;
    this.type = type;
  }
}

export class ProtoExpert {
  readonly field: Field;

  constructor(field: Field) {
    this.field = field;
  }
}

type Shape = readonly [type: FieldType, size: number];
const VARIABLE = -1;

// biome-ignore format: a table
const SHAPES: Readonly<Record<string, Shape>> = {
  NONE: ['none', VARIABLE], PROTOCOL: ['protocol', VARIABLE], BOOLEAN: ['boolean', 1], CHAR: ['char', 1],
  FLOAT: ['float', 4], DOUBLE: ['float', 8], ABSOLUTE_TIME: ['absolute_time', 8], RELATIVE_TIME: ['relative_time', 8],
  STRING: ['string', VARIABLE], STRINGZ: ['stringz', VARIABLE], ETHER: ['ether', 6], BYTES: ['bytes', VARIABLE],
  UINT_BYTES: ['bytes', VARIABLE], IPv4: ['ipv4', 4], IPv6: ['ipv6', 16], IPXNET: ['uint', 4],
  FRAMENUM: ['framenum', 4], GUID: ['guid', 16], OID: ['oid', VARIABLE], EUI64: ['eui64', 8],
  REL_OID: ['bytes', VARIABLE], SYSTEM_ID: ['bytes', VARIABLE],
  ...Object.fromEntries([1, 2, 3, 4, 5, 6, 7, 8].flatMap((size) => [
    [`UINT${size * 8}`, ['uint', size]], [`INT${size * 8}`, ['int', size]],
  ])),
};

/** The constructors that are not their type in small letters. */
// biome-ignore format: a table
const CONSTRUCTORS: Readonly<Record<string, string>> = {
  BOOLEAN: 'bool', UINT_BYTES: 'ubytes', IPXNET: 'ipx', SYSTEM_ID: 'systemid',
};

const BASES: readonly Base[] = ['none', 'dec', 'hex', 'oct', 'dec_hex', 'hex_dec'];
const PORTS: readonly Transport[] = ['udp', 'tcp', 'dccp', 'sctp'];
const SEPARATORS: Readonly<Record<number, string>> = {
  [BASE.DOT]: '.',
  [BASE.DASH]: '-',
  [BASE.COLON]: ':',
  [BASE.SPACE]: ' ',
};
const OID_ROOTS = ['itu-t', 'iso', 'joint-iso-itu-t'];
const DISPLAY_MASK = 0xff;

/** Which argument is which; 0 where a constructor has none. */
interface Layout {
  readonly name: number;
  readonly title: number;
  readonly base: number;
  readonly labels: number;
  readonly mask: number;
}

const NEW: Layout = { title: 1, name: 2, labels: 4, base: 5, mask: 6 };
const INTEGER: Layout = { name: 1, title: 2, base: 3, labels: 4, mask: 5 };
const FLOAT: Layout = { name: 1, title: 2, labels: 3, base: 0, mask: 0 };
const OTHER: Layout = { name: 1, title: 2, base: 3, labels: 0, mask: 0 };

/** The first items of a list, with the checks of arguments. */
export function itemsOf(lua: Lua, list: Ref): Args {
  return new Args(
    [1, 2, 3].map((index) => lua.get(list, index)),
    0,
  );
}

function labelsOf(lua: Lua, table: Ref, isRanged: boolean, reject: (why: string) => never): Labels {
  const entries = lua.entries(table);
  if (isRanged) {
    const rows = entries.map(([, row]) => (row instanceof Ref ? itemsOf(lua, row) : reject('ranges must be tables')));
    return ranges(...rows.map((row) => [row.number(1), row.number(2), row.text(3)] as const));
  }
  return Object.fromEntries(
    entries.map(([key, label]) => {
      if (typeof label !== 'string' || typeof key === 'object') reject('the table must give a string for each number');
      return [Number(key), fromLua(label)];
    }),
  );
}

function unitOf(names: Args): FieldOptions['unit'] {
  return [names.text(1), names.text(2, names.text(1))];
}

function integerOptions(display: number): FieldOptions {
  const base = display & DISPLAY_MASK;
  if (base === BASE.OUI) return { base: 'oui' };
  return { base: base === BASE.NONE ? 'dec' : BASES[base], port: PORTS[base - BASE.PT_UDP] };
}

function oidLabel(bytes: Uint8Array): string {
  const text = oidText(bytes);
  return `${text} (${text.replace(/^\d/, (arc) => OID_ROOTS[Number(arc)])})`;
}

function optionsOf(lua: Lua, [type]: Shape, a: Args, at: Layout): FieldOptions {
  // Where a display is optional, a string in its place is the description.
  const display = typeof a.at(at.base) === 'number' ? a.integer(at.base) : BASE.NONE;
  const given = a.at(at.labels);
  const table = given instanceof Ref && given.type === 'table' ? given : undefined;
  const bits = (): bigint => (a.at(at.mask) === undefined ? 0n : bigAt(a, at.mask));
  const mask = (): number | bigint | undefined => (bits() >> 32n > 0n ? bits() : Number(bits()) >>> 0) || undefined;
  switch (type) {
    case 'uint':
    case 'int':
    case 'char': {
      const options = { ...integerOptions(display), mask: mask() };
      if (!table) return options;
      if (display & BASE.UNIT_STRING) return { ...options, unit: unitOf(itemsOf(lua, table)) };
      const isRanged = (display & BASE.RANGE_STRING) !== 0;
      return { ...options, labels: labelsOf(lua, table, isRanged, (why) => a.reject(at.labels, why)) };
    }
    case 'boolean': {
      const words = table && itemsOf(lua, table);
      const width = display || undefined;
      const size = width === undefined ? undefined : Math.ceil(width / 8);
      return { mask: mask(), width, size, flagLabels: words && [words.text(1, 'True'), words.text(2, 'False')] };
    }
    case 'float':
      return { unit: table && unitOf(itemsOf(lua, table)) };
    case 'oid':
      return { format: oidLabel };
    case 'bytes':
      return { separator: SEPARATORS[display] };
    default:
      return { utc: type === 'absolute_time' && display > BASE.LOCAL };
  }
}

function filterName(a: Args, index: number): string {
  const name = a.text(index);
  return /^\w[\w.-]*$/.test(name) ? name : a.reject(index, name === '' ? 'Empty field name' : 'Invalid char in abbrev');
}

function create(host: Host, type: string, a: Args, at: Layout): ProtoField {
  const name = filterName(a, at.name);
  const shape = SHAPES[type];
  const options = type === 'IPXNET' ? { base: 'hex' as const } : optionsOf(host.lua, shape, a, at);
  const field = new Field(shape[0], a.text(at.title, name), shape[1], options as FieldOptions<unknown>);
  field.name = name;
  host.fieldNames.add(name);
  return new ProtoField(field, type);
}

function layoutOf([type]: Shape): Layout {
  if (type === 'float') return FLOAT;
  return ['uint', 'int', 'char', 'boolean', 'framenum'].includes(type) ? INTEGER : OTHER;
}

function keyOf<Key extends string>(
  codes: Readonly<Record<Key, readonly [number, string]>>,
  code: number,
): Key | undefined {
  return (Object.keys(codes) as Key[]).find((key) => codes[key][0] === code);
}

export const groupOf = (code: number): ExpertGroup | undefined => keyOf(EXPERT_GROUPS, code);
export const severityOf = (code: number): Severity | undefined => keyOf(SEVERITIES, code);

function createExpert(host: Host, a: Args): ProtoExpert {
  const group = groupOf(a.number(3)) ?? a.reject(3, 'Group must be one of expert.group.*');
  const severity = severityOf(a.number(4)) ?? a.reject(4, 'Severity must be one of expert.severity.*');
  const field = expert(severity, group, a.text(2));
  field.name = filterName(a, 1);
  host.fieldNames.add(field.name);
  return new ProtoExpert(field);
}

export function defineProtoFields(host: Host): void {
  const constructors = Object.entries(SHAPES).map(([type, shape]): [string, HostFunction] => [
    CONSTRUCTORS[type] ?? type.toLowerCase(),
    (a) => create(host, type, a, layoutOf(shape)),
  ]);
  const typeAt = (a: Args): string => {
    const given = a.at(3);
    const type = typeof given === 'string' ? given.replace(/^(ftypes\.|FT_)/, '') : FIELD_TYPES[a.integer(3)];
    return Object.hasOwn(SHAPES, type) ? type : a.reject(3, 'Invalid ProtoField field type');
  };
  host.lua.objects.define(ProtoField, {
    name: 'ProtoField',
    lifetime: 'run',
    statics: { ...Object.fromEntries(constructors), new: (a) => create(host, typeAt(a), a, NEW) },
    meta: { __tostring: ({ field, type }) => toLua(`ProtoField: ${field.title} ${field.name} ftypes.${type}`) },
  });
  host.lua.objects.define(ProtoExpert, {
    name: 'ProtoExpert',
    lifetime: 'run',
    statics: { new: (a) => createExpert(host, a) },
    meta: { __tostring: ({ field }) => toLua(`ProtoExpert: abbr=${field.name}, text=${field.title}`) },
  });
}
