/** The shapes that the values of DHCP options have. */
import {
  durationText,
  expert,
  type Field,
  type FieldOptions,
  fields,
  type Packet,
  type Reader,
  u8,
} from '@dorsal/epan';

export const f = fields('dhcp', {
  'option.suboption_length': u8('Length'),
  bad_length: expert('error', 'protocol', "length isn't 0"),
  missing_subopt_length: expert('error', 'protocol', 'no room left in option for suboption length'),
  missing_subopt_value: expert('error', 'protocol', 'no room left in option for suboption value'),
});

/** What an option may need to know of the others in its message. */
export interface Message {
  readonly p: Packet;
  readonly vendorClass: string;
  /** The values of all options with one code, which RFC 3396 makes parts of one. */
  parts(code: number): readonly Reader[];
}

/** `r` is a window on the value, beneath the option's item. */
export type Decoder = (r: Reader, message: Message) => void;

export interface Option {
  readonly name: string;
  readonly show?: Decoder;
}

export type Options = Readonly<Record<number, Option>>;

const INFINITY = 0xffffffff;

export const SECONDS: FieldOptions<number> = {
  format: (seconds) => `(${seconds}s) ${seconds === INFINITY ? 'infinity' : durationText(seconds)}`,
};

export function hasLength(r: Reader, length: number): boolean {
  if (r.length !== length) r.expert(f.bad_length, undefined, `length isn't ${length}`);
  return r.length === length;
}

export function hasAtLeast(r: Reader, length: number): boolean {
  if (r.length < length) r.expert(f.bad_length, undefined, `length isn't >= ${length}`);
  return r.length >= length;
}

/** One value, of the field's size if it has one. */
export function one(field: Field, name: string = field.title): Option {
  return { name, show: (r) => (field.size < 0 || hasLength(r, field.size)) && r.show(field, r.length) };
}

/** One address, repeated in the option's label. */
export function address(field: Field, name: string = field.title): Option {
  const show: Decoder = (r) => {
    if (!hasLength(r, field.size)) return;
    r.parent?.append(` (${r.ipv4At()})`);
    r.show(field);
  };
  return { name, show };
}

/** Shows the rest as records of these fields. */
export function showRecords(r: Reader, ...record: Field[]): void {
  const size = record.reduce((sum, field) => sum + field.size, 0);
  while (r.remaining >= size) r.showAll(...record);
  if (r.remaining > 0) r.expert(f.bad_length, undefined, `Option length isn't a multiple of ${size}`);
}

export function list(field: Field, name: string = field.title): Option {
  return { name, show: (r) => showRecords(r, field) };
}

export function pairs(name: string, first: Field, second: Field): Option {
  return { name, show: (r) => showRecords(r, first, second) };
}

/** Fields one after the other; one without a size takes the rest. */
export function layout(name: string, ...parts: Field[]): Option {
  const least = parts.reduce((sum, field) => sum + Math.max(field.size, 0), 0);
  return { name, show: (r) => hasAtLeast(r, least) && r.showAll(...parts) };
}

/** The field that heads each of these options. */
export function codeField(title: string, nameOf: (code: number) => string | undefined): Field<number> {
  return u8(title, { labels: nameOf, format: (code) => `(${code}) ${nameOf(code) ?? 'Unknown'}` });
}

/** A list of options within an option. */
export interface Suboptions {
  readonly code: Field<number>;
  readonly value: Field;
  readonly options: Options;
  /** Codes without a length, and their fields. */
  readonly bare?: Readonly<Record<number, Field>>;
}

function showSuboption(r: Reader, message: Message, { code, value, options }: Suboptions): void {
  const option = options[r.u8At()];
  r.open(code)?.setLength(r.length);
  const length = r.skip(1).read(f['option.suboption_length']);
  r.showAt(value, r.pos, length)?.hide();
  option?.show?.(r.take(length), message);
  r.close();
}

export function showSuboptions(r: Reader, message: Message, suboptions: Suboptions): void {
  while (r.remaining > 0) {
    const code = r.u8At();
    const bare = suboptions.bare?.[code];
    if (bare) {
      r.show(bare);
    } else if (r.remaining >= 2 && r.remaining >= 2 + r.u8At(r.pos + 1)) {
      showSuboption(r.take(2 + r.u8At(r.pos + 1)), message, suboptions);
    } else {
      const finding = r.remaining < 2 ? f.missing_subopt_length : f.missing_subopt_value;
      r.expert(finding, undefined, `Suboption ${code}: ${finding.title}`);
      return;
    }
  }
}
