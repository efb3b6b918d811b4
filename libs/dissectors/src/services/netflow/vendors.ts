/** Enterprise-specific elements. */
import { type Field, fields, ipv4, ipv6, string, u8, u16, u32 } from '@dorsal/epan';
import type { Element } from './elements.ts';

export interface Vendor {
  /** Shows the type of one of its elements in a template. */
  readonly type: Field<number>;
  readonly elements: Readonly<Record<number, Element>>;
  readonly fields: readonly Field[];
}

type Makers = Readonly<Record<string, (title: string, options: { name: string }) => Field>>;

/** Each run holds elements with consecutive numbers from its key. */
function vendor(key: string, runs: Readonly<Record<number, Makers>>): Vendor {
  const members = Object.entries(runs).flatMap(([first, makers]) =>
    Object.entries(makers).map(
      ([name, make], index) =>
        [Number(first) + index, make(name, { name: `cflow.pie.${key}.${name.toLowerCase()}` })] as const,
    ),
  );
  const elements = Object.fromEntries(
    members.map(([number, field]): [number, Element] => [number, [field.title, field]]),
  );
  const type = u16('Type', {
    name: `cflow.template_${key}_field_type`,
    mask: 0x7fff,
    labels: (number) => elements[number]?.[0],
  });
  return { type, elements, fields: [type, ...members.map(([, field]) => field)] };
}

/** By enterprise number. */
export const VENDORS: Readonly<Record<number, Vendor>> = {
  26866: vendor('gigamon', {
    1: { HttpReqUrl: string, HttpRspStatus: u16 },
    201: {
      DnsIdentifier: u16,
      DnsOpCode: u8,
      DnsResponseCode: u8,
      DnsQueryName: string,
      DnsResponseName: string,
      DnsResponseTTL: u32,
      DnsResponseIPv4Address: ipv4,
      DnsResponseIPv6Address: ipv6,
      DnsBits: string,
      DnsQdCount: u16,
      DnsAnCount: u16,
      DnsNsCount: u16,
      DnsArCount: u16,
      DnsQueryType: u16,
      DnsQueryClass: u16,
      DnsResponseType: u16,
      DnsResponseClass: u16,
    },
  }),
};

export const vendorFields = fields(
  'cflow',
  Object.fromEntries(
    Object.values(VENDORS)
      .flatMap((each) => each.fields)
      .entries(),
  ),
);
