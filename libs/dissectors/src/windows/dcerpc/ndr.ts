/**
 * The 32-bit Network Data Representation (C706, chapter 14) as a schema. A member's name and its type together make
 * a field: `resume_handle` of `samr_EnumDomains` is `samr.samr_EnumDomains.resume_handle`, titled Resume Handle.
 */
import {
  type Field,
  type FieldMaker,
  type FieldOptions,
  guid,
  type Labels,
  none,
  type Packet,
  printable,
  type Reader,
  string,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { stubFields } from './fields.ts';
import type { Call } from './names.ts';

export interface Stream {
  readonly r: Reader;
  readonly p: Packet;
  readonly call: Call;
  /** What embedded pointers point at follows the value that holds them. */
  deferred: (() => void)[];
  /** A value could not be read, so nothing after it can be found. */
  isLost: boolean;
}

export type Show = (stream: Stream) => void;

export interface Member {
  /** The filter name after the interface's prefix. */
  readonly key: string;
  readonly title: string;
  /** Adds a field to the interface, under the member's key unless another is given. */
  define<T>(field: Field<T>, key?: string): Field<T>;
}

export interface Type {
  /** As the lines of pointers give it. */
  readonly name: string;
  readonly alignment: number;
  bind(member: Member): Show;
}

export type Shape = Readonly<Record<string, Type>>;

export function titleOf(name: string): string {
  return name.replace(/(^|_)(.)/g, (_, gap: string, letter: string) => (gap && ' ') + letter.toUpperCase());
}

export function bindAll(owner: string, shape: Shape, define: (field: Field, key: string) => Field): Show[] {
  return Object.entries(shape).map(([name, type]) => {
    const key = `${owner}.${name}`;
    return type.bind({
      key,
      title: titleOf(name),
      define: <T>(field: Field<T>, other: string = key) => define(field, other) as Field<T>,
    });
  });
}

/** Shows a value, and then what its pointers point at. */
export function showWhole(stream: Stream, show: Show): void {
  if (stream.isLost) return;
  const outer = stream.deferred;
  const deferred: (() => void)[] = [];
  stream.deferred = deferred;
  show(stream);
  stream.deferred = outer;
  for (const target of deferred) target();
}

function primitive<T>(name: string, alignment: number, maker: FieldMaker<T>, options?: FieldOptions<T>): Type {
  return {
    name,
    alignment,
    bind({ title, define }) {
      const field = define(maker(title, options));
      return ({ r }) => r.align(alignment).show(field);
    },
  };
}

export const UINT8 = primitive('uint8', 1, u8);
export const UINT16 = primitive('uint16', 2, u16);
export const UINT32 = primitive('uint32', 4, u32);
export const GUID = primitive('GUID', 4, guid);

export function enumeration(size: 2 | 4, labels: Labels): Type {
  return primitive('enum', size, u32, { size, labels });
}

/** The type, with a filter name that is not the member's own. */
export function keyed(key: string, type: Type): Type {
  return {
    ...type,
    bind: (member) => type.bind({ ...member, key, define: (field, other = key) => member.define(field, other) }),
  };
}

export function readText(r: Reader, field: Field<string>): string {
  r.align(4).showAll(stubFields['array.max_count'], stubFields['array.offset']);
  return printable(r.read(field, 2 * r.read(stubFields['array.actual_count'])));
}

export const wideField = (title: string): Field<string> => string(title, { encoding: 'utf16le' });

function text(isRepeated: boolean): Type {
  return {
    name: 'uint16',
    alignment: 4,
    bind({ title, define }) {
      const field = define(wideField(title));
      return ({ r }) => {
        const value = readText(r, field);
        if (isRepeated) r.parent?.append(`: ${value}`);
      };
    },
  };
}

export const TEXT = text(false);
/** Text that the line of its pointer repeats. */
export const NAME = text(true);

const pointerTitle = (title: string, { name }: Type): string => `Pointer to ${title}${name && ` (${name})`}`;

/** A pointer that is never null, and so takes no room. */
export function ref(type: Type): Type {
  return {
    ...type,
    bind(member) {
      const show = type.bind(member);
      const title = pointerTitle(member.title, type);
      return (stream) => {
        stream.r.group(title);
        show(stream);
        stream.r.close();
      };
    },
  };
}

export function showPointer(stream: Stream, title: string, show: Show): void {
  const { r } = stream;
  if (r.align(4).u32At() === 0) return void r.show(stubFields.null_pointer)?.setValueLabel(title);
  const item = r.group(title, 4);
  r.show(stubFields.referent_id);
  r.close();
  stream.deferred.push(() => {
    r.enter(item);
    showWhole(stream, show);
    r.close();
  });
}

/** A pointer that may be null. */
export function unique(type: Type): Type {
  return {
    name: type.name,
    alignment: 4,
    bind(member) {
      const show = type.bind(member);
      const title = pointerTitle(member.title, type);
      return (stream) => showPointer(stream, title, show);
    },
  };
}

/** An array after its length. */
export function array(type: Type): Type {
  return {
    name: type.name,
    alignment: 4,
    bind(member) {
      const show = type.bind(member);
      return (stream) => {
        for (let left = stream.r.align(4).read(stubFields['array.max_count']); left > 0 && !stream.isLost; left--)
          show(stream);
      };
    },
  };
}

export function struct(name: string, shape: Shape): Type {
  const alignment = Math.max(...Object.values(shape).map((type) => type.alignment));
  return {
    name,
    alignment,
    bind({ title, define }) {
      const field = define(none(title));
      const members = bindAll(name, shape, define);
      return (stream) => {
        stream.r.align(alignment).open(field);
        for (const show of members) if (!stream.isLost) show(stream);
        stream.r.close();
      };
    },
  };
}

/** One of several types, after a number of `size` bytes that says which. */
export function union(name: string, size: 2 | 4, arms: Readonly<Record<number, Shape>>): Type {
  return {
    name,
    alignment: 4,
    bind({ title, define }) {
      const field = define(none(title));
      const shows = new Map(
        Object.entries(arms).map(([number, arm]) => [Number(number), bindAll(name, arm, define)[0]]),
      );
      return (stream) => {
        const { r } = stream;
        r.align(size).group(name);
        const show = shows.get(r.uintAt(r.pos, size));
        r.show(field, size);
        if (show) show(stream);
        else stream.isLost = true;
        r.close();
      };
    },
  };
}

/** A type that is not described. A null pointer to it is read; any other ends the reading. */
export function undescribed(name: string): Type {
  return {
    name,
    alignment: 4,
    bind: () => (stream) => {
      stream.isLost = true;
    },
  };
}
