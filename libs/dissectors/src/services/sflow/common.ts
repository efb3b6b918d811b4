import { bytes, expert, type Field, fields, ipv4, ipv6, type Packet, type Reader, u32 } from '@dorsal/epan';
import { type Part, readParts } from '../../shared/layout.ts';

/** The name of a sample or a record, and its parts. */
export type Layout = readonly [name: string, ...parts: Part<Packet>[]];
export type Layouts = Readonly<Record<number, Layout>>;

export const FORMAT_MASK = 0xfff;
const ENTERPRISE_SHIFT = 12;

export const commonFields = fields('sflow', {
  enterprise: u32('Enterprise', { mask: 0xfffff000, labels: { 0: 'standard sFlow' }, unknown: 'Non-standard sFlow' }),
  'enterprise.length': u32('Length'),
  'enterprise.data': bytes('Data'),
  recordLength: u32('Flow data length (byte)', { name: 'sflow_5.flow_data_length' }),
  invalid_address_type: expert('error', 'malformed', 'Unknown/invalid address type'),
});

const f = commonFields;

/** An address in each family. */
export type AddressFields = Readonly<Record<'v4' | 'v6', Field>>;

export function addressFields(title: string, v4: string, v6: string): AddressFields {
  return fields('sflow_245', {
    v4: ipv4(title, { name: `sflow_245.${v4}` }),
    v6: ipv6(title, { name: `sflow_245.${v6}` }),
  });
}

export function readAddress(r: Reader, type: number, { v4, v6 }: AddressFields): unknown {
  if (type === 1 || type === 2) return r.read(type === 1 ? v4 : v6);
  if (type !== 0) r.expertNote(f.invalid_address_type, `Unknown address type (${type})`, r.pos - 4, 4);
  return undefined;
}

export interface ListFields {
  readonly format: Field<number>;
  readonly length: Field<number>;
  /** The line of an entry whose format is not known. */
  readonly unknown: string;
}

/** Samples and their records alike start with an enterprise, a format and a length. */
export function readEntry(r: Reader, p: Packet, layouts: Layouts, own: ListFields): void {
  const word = r.u32At();
  const entry = r.take(8 + r.u32At(r.pos + 4));
  if (word >>> ENTERPRISE_SHIFT !== 0) {
    entry.group('Unknown enterprise format', entry.length);
    entry.showAll(f.enterprise, f['enterprise.length'], f['enterprise.data']);
  } else {
    const [name = own.unknown, ...parts] = layouts[word] ?? [];
    entry.group(name, entry.length);
    entry.showBits(f.enterprise, own.format);
    entry.show(own.length);
    readParts(entry, parts, p);
  }
  entry.close();
}

/** A count, and that many records. */
export function records(count: Field<number>, layouts: Layouts, format: Field<number>): Part<Packet> {
  return (r, p) => {
    for (let left = r.read(count); left > 0; left--)
      readEntry(r, p, layouts, { format, length: f.recordLength, unknown: 'Unknown sample format' });
  };
}
