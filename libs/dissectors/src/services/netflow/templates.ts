/** The templates of NetFlow 9 (RFC 3954) and IPFIX (RFC 7011). */
import { BoundedMap, constant, fields, flag, groupState, type Packet, type Reader, u16, YES_NO } from '@dorsal/epan';
import { ENTERPRISES, enterprise } from '../../shared/enterprises.ts';
import { type Element, SCOPES } from './elements.ts';
import { ELEMENTS } from './more-elements.ts';

import { VENDORS } from './vendors.ts';

export const VARIABLE_LENGTH = 0xffff;
const TYPE_MASK = 0x7fff;
const MOST_TEMPLATES = 4096;
/** RFC 5103: the same elements, for the other direction of a flow. */
export const REVERSE = 29305;
const SPECIFIER_LENGTH = 4;
const ENTRY_WEIGHT = 64;

export interface Entry {
  readonly type: number;
  readonly length: number;
  readonly enterprise: number;
  readonly element: Element | undefined;
}

export interface Template {
  readonly frame: number;
  readonly entries: readonly Entry[];
  /** Of the shortest record. */
  readonly length: number;
}

/** Whose templates are meant. */
export interface Exporter {
  readonly isIpfix: boolean;
  readonly domain: number;
}

const elementName = (type: number): string | undefined => ELEMENTS[type]?.[0];

const f = fields('cflow', {
  template_id: u16('Template Id'),
  template_field_count: u16('Field Count'),
  template_field_type: u16('Type', { labels: elementName }),
  template_field_length: u16('Length', {
    format: (length) => (length === VARIABLE_LENGTH ? `${length} [i.e.: "Variable Length"]` : `${length}`),
  }),
  option_scope_length: u16('Option Scope Length'),
  option_length: u16('Option Length'),
  scope_field_type: u16('Scope Type', { labels: (type) => SCOPES[type]?.[0] }),
  template_ipfix_total_field_count: u16('Total Field Count'),
  template_ipfix_scope_field_count: u16('Scope Field Count'),
  template_ipfix_pen_provided: flag('Pen provided', 0x8000, YES_NO),
  template_ipfix_field_type: u16('Type', { mask: TYPE_MASK, labels: elementName }),
  template_ipfix_field_type_enterprise: u16('Type', { mask: TYPE_MASK }),
  template_ipfix_field_pen: enterprise('PEN'),
});

export { f as templateFields };

const FORGOTTEN = constant({ what: `NetFlow templates forgotten, as their flow had over ${MOST_TEMPLATES}` });
const templates = groupState(
  'netflow templates',
  (flow) => new BoundedMap<number, Template>(MOST_TEMPLATES, flow, FORGOTTEN),
);

const keyOf = ({ domain }: Exporter, id: number): number => domain * 0x10000 + id;

export function findTemplate(p: Packet, exporter: Exporter, id: number): Template | undefined {
  return templates.of(p).get(keyOf(exporter, id));
}

function keep(p: Packet, exporter: Exporter, id: number, entries: readonly Entry[]): void {
  const known = findTemplate(p, exporter, id);
  const isRepeat =
    known?.entries.length === entries.length &&
    known.entries.every(({ type, length }, index) => type === entries[index].type && length === entries[index].length);
  if (isRepeat) return;
  const length = entries.reduce((sum, entry) => sum + (entry.length === VARIABLE_LENGTH ? 1 : entry.length), 0);
  // An element is a definition, to which a template on disk only refers.
  for (const { element } of entries) if (element) constant(element);
  p.flow?.charge((entries.length - (known?.entries.length ?? 0)) * ENTRY_WEIGHT);
  templates.of(p).set(keyOf(exporter, id), { frame: p.number, entries, length });
}

export function enterpriseName(number: number): string {
  return ENTERPRISES[number] ?? '(Unknown)';
}

function readSpecifier9(r: Reader, isScope: boolean): Entry {
  const type = r.read(isScope ? f.scope_field_type : f.template_field_type);
  const element = (isScope ? SCOPES : ELEMENTS)[type];
  r.parent?.append(`: ${element?.[0] ?? `Unknown(${type})`}`);
  return { type, length: r.read(f.template_field_length), enterprise: 0, element };
}

function readType(r: Reader, owner: number): [type: number, element: Element | undefined] {
  const { type: field = f.template_ipfix_field_type, elements = ELEMENTS } = VENDORS[owner] ?? {};
  if (owner === 0 || owner === REVERSE || owner in VENDORS) {
    const type = r.read(field);
    const note = owner === REVERSE ? ' [Reverse]' : '';
    r.last?.append(note);
    r.parent?.append(`: ${elements[type]?.[0] ?? `Unknown(${type})`}${note}`);
    return [type, elements[type]];
  }
  const type = r.read(f.template_ipfix_field_type_enterprise);
  r.last?.append(` [pen: ${enterpriseName(owner)}]`);
  r.parent?.append(`: ${`${type}`.padStart(3)} [pen: ${enterpriseName(owner)}]`);
  return [type, undefined];
}

function readSpecifier(r: Reader): Entry {
  const isPrivate = r.peek(f.template_ipfix_pen_provided);
  const owner = isPrivate ? r.u32At(r.pos + SPECIFIER_LENGTH) : 0;
  const [type, element] = readType(r, owner);
  const length = r.read(f.template_field_length);
  if (isPrivate) r.show(f.template_ipfix_field_pen);
  return { type, length, enterprise: owner, element };
}

function readEntries(r: Reader, { isIpfix }: Exporter, count: number, isScope: boolean): Entry[] {
  const entries: Entry[] = [];
  for (let index = 1; index <= count; index++) {
    r.group()?.setLabel(`Field (${index}/${count})${isScope ? ' [Scope]' : ''}`);
    entries.push(isIpfix ? readSpecifier(r) : readSpecifier9(r, isScope));
    r.close();
  }
  return entries;
}

/** Each of these reads one template, and returns its identifier. */
export function readTemplate(r: Reader, p: Packet, exporter: Exporter): number {
  const line = r.group();
  const id = r.read(f.template_id);
  const count = r.read(f.template_field_count);
  line?.setLabel(`Template (Id = ${id}, Count = ${count})`);
  keep(p, exporter, id, readEntries(r, exporter, count, false));
  r.close();
  return id;
}

function readOptionCounts(r: Reader, { isIpfix }: Exporter): [scopes: number, options: number] {
  if (!isIpfix)
    return [
      Math.floor(r.read(f.option_scope_length) / SPECIFIER_LENGTH),
      Math.floor(r.read(f.option_length) / SPECIFIER_LENGTH),
    ];
  const total = r.read(f.template_ipfix_total_field_count);
  const scopes = r.read(f.template_ipfix_scope_field_count);
  return [scopes, total - scopes];
}

export function readOptionsTemplate(r: Reader, p: Packet, exporter: Exporter): number {
  const line = r.group();
  const id = r.read(f.template_id);
  const [scopes, options] = readOptionCounts(r, exporter);
  line?.setLabel(`Options Template (Id = ${id}) (Scope Count = ${scopes}; Data Count = ${options})`);
  keep(p, exporter, id, [...readEntries(r, exporter, scopes, true), ...readEntries(r, exporter, options, false)]);
  r.close();
  return id;
}
