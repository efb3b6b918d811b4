/** What LCP and the network control protocols share: the packets and options of RFC 1661. */
import {
  bytes,
  count,
  eachTlv,
  type Field,
  type FieldTable,
  fields,
  hex,
  none,
  type Packet,
  type Protocol,
  protocol,
  type Reader,
  u8,
  u16,
} from '@dorsal/epan';
import { type Kinds, namesOf, runSteps, type Step, showKind } from '../../shared/steps.ts';

const LAST_CONFIGURE_CODE = 4;
const OPTION = { typeSize: 1, lengthSize: 1, inclusive: true };

const BASIC_CODES: Kinds = {
  0: ['Vendor Specific'],
  1: ['Configuration Request'],
  2: ['Configuration Ack'],
  3: ['Configuration Nak'],
  4: ['Configuration Reject'],
  5: ['Termination Request'],
  6: ['Termination Ack'],
  7: ['Code Reject'],
};

/** An option: the end of its filter name, its title, and what it holds. */
export type Option = readonly [key: string, title: string, ...steps: Step[]];

export interface ControlProtocol {
  readonly name: string;
  readonly title: string;
  readonly number: number;
  readonly fields: readonly FieldTable[];
  readonly options: Readonly<Record<number, Option>>;
  /** Beyond those that all have. */
  readonly codes?: Kinds;
}

export function controlProtocol({
  name,
  title,
  number,
  options,
  codes: ownCodes,
  fields: own,
}: ControlProtocol): Protocol {
  const codes = { ...BASIC_CODES, ...ownCodes };
  const f = fields('ppp', {
    code: u8('Code', { labels: namesOf(codes) }),
    identifier: u8('Identifier', { base: 'dec_hex' }),
    length: u16('Length'),
    data: bytes('Data'),
    optionType: u8('Type', { name: `${name}.opt.type`, labels: (type) => options[type]?.[1] }),
    optionLength: u8('Length', { name: `${name}.opt.length` }),
  });
  const heads: Record<string, Field> = {};
  for (const [key, label] of Object.values(options)) heads[key] = none(label, { protocolLike: true });

  function showOption(r: Reader, p: Packet, type: number): void {
    if (!options[type]) return void r.note(`Unknown (${hex(type, 2)}) (${count(r.length, 'byte')})`, 0, r.length);
    const [key, label, ...steps] = options[type];
    r.parent?.append(`, ${label}`);
    r.open(heads[key], r.length);
    runSteps(r, p, [f.optionType, f.optionLength, ...steps]);
    r.close();
  }

  return protocol({
    name,
    title,
    column: `PPP ${name.toUpperCase()}`,
    fields: [f, fields(`${name}.opt`, heads), ...own],
    joins: { 'ppp.protocol': [number], ethertype: [number] },
    dissect(r, p) {
      const code = r.read(f.code);
      p.info?.set(codes[code]?.[0] ?? 'Unknown');
      r.show(f.identifier);
      const length = r.read(f.length);
      const body = r.take(Math.max(length - r.pos, 0));
      p.root?.setLength(r.pos);
      if (code === 0 || code > LAST_CONFIGURE_CODE || body.length === 0) return showKind(body, p, codes[code], f.data);
      r.group('', body.length)?.setLabel(`Options: (${count(body.length, 'byte')})`);
      eachTlv(body, OPTION, (option, type) => showOption(option, p, type));
    },
  });
}
