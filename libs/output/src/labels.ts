/** Writes `labelText` without building it, for the kinds of label that make up most of `-V`. */

import {
  type Address,
  BYTES_IN_A_LABEL,
  displayText,
  type Field,
  type Item,
  itemValue,
  LONGEST_LABEL,
  labelText,
  type Names,
  ownLabel,
  type Time,
} from '@dorsal/epan';
import { type Output, Snippet } from '@dorsal/system';
import { ByField } from './by-field.ts';
import { escapeControls } from './escape.ts';
import { RecentTexts } from './recent-texts.ts';
import { isOrdinary, writeHex, writePlainValue, writeSeconds } from './values.ts';

const SLOTS = 256;
const SECONDS = new Snippet(' seconds');
const ELLIPSIS = new Snippet('…');

/**
 * `remembered`: a number whose label takes work, but which has few values. `whole`: by `ownLabel`. The others follow
 * `Title: `; `titled` is by `displayText`.
 */
type Method = 'decimal' | 'hex' | 'seconds' | 'date' | 'address' | 'bytes' | 'remembered' | 'titled' | 'whole';

const METHODS: Partial<Record<Field['type'], Method>> = {
  relative_time: 'seconds',
  absolute_time: 'date',
  ether: 'address',
  ipv4: 'address',
  ipv6: 'address',
  bytes: 'bytes',
};

function methodOf(field: Field): Method {
  const { mask, labels, unit, format, label, summary, port, separator, base = 'dec' } = field.options;
  if (field.type === 'none' || field.type === 'protocol') return 'whole';
  if (!field.isInteger) {
    if (label) return 'whole';
    return (format || unit || separator ? undefined : METHODS[field.type]) ?? 'titled';
  }
  if (field.size > 4) return 'whole';
  if (field.type === 'boolean' || field.type === 'char' || mask || label || summary) return 'remembered';
  if (field.type === 'framenum' && !format) return 'decimal';
  if (labels || unit || format || base === 'oui') return 'remembered';
  if (port) return 'titled';
  if (base === 'dec' || (base === 'hex' && field.size > 0)) return base === 'dec' ? 'decimal' : 'hex';
  return 'titled';
}

class FieldLabels {
  readonly method: Method;
  readonly title: Snippet;
  /** The label follows from the unit as a whole: its bits are repeated in it, or a flag shows several. */
  readonly isByUnit: boolean;
  /** The labels of recent values, each in the slot that its value hashes to. */
  readonly keys: number[];
  readonly texts: (Snippet | undefined)[];

  constructor(field: Field) {
    this.method = methodOf(field);
    this.title = new Snippet(escapeControls(`${field.title}: `));
    this.isByUnit = !!field.options.summary || (field.type === 'boolean' && field.mask >>> field.shift > 1);
    const slots = this.method !== 'remembered' ? 0 : field.type === 'boolean' && !this.isByUnit ? 2 : SLOTS;
    this.keys = new Array(slots).fill(-1);
    this.texts = new Array(slots).fill(undefined);
  }
}

export class LabelWriter {
  private readonly out: Output;
  private readonly names: Names;
  private readonly recent: RecentTexts;
  private readonly byField = new ByField((field) => new FieldLabels(field));

  constructor(out: Output, names: Names) {
    this.out = out;
    this.names = names;
    this.recent = new RecentTexts(out);
  }

  write(item: Item): void {
    if (!this.writePlain(item)) this.out.text(escapeControls(labelText(item, this.names)));
  }

  /** Returns false, having written nothing, if the label has control characters or must be cut. */
  writePlain(item: Item): boolean {
    const { out } = this;
    const start = out.mark();
    const isWritten =
      (item.prefix === '' || out.plain(item.prefix)) &&
      (item.label === undefined ? this.writeOwn(item) : this.recent.write(item.label)) &&
      (item.suffix === '' || this.recent.write(item.suffix));
    if (isWritten && out.since(start) <= LONGEST_LABEL) return true;
    out.rewind(start);
    return false;
  }

  private writeOwn(item: Item): boolean {
    const { field } = item;
    const labels = this.byField.of(item);
    if (labels.method === 'whole' || item.valueLabel !== undefined)
      return this.recent.write(ownLabel(item, this.names));
    if (labels.method === 'remembered') return this.writeRemembered(item, labels);
    this.out.snippet(labels.title);
    return this.writeValue(item, labels.method) || this.recent.write(displayText(field, itemValue(item), this.names));
  }

  /** Returns false, having written nothing, if the value needs `displayText`. */
  private writeValue(item: Item, method: Method): boolean {
    const { out } = this;
    const { field, value } = item;
    if (method === 'decimal' && typeof value === 'number') out.integer(value);
    else if (method === 'hex' && typeof value === 'number' && value >>> 0 === value)
      writeHex(out, value, field.size * 2);
    else if (method === 'seconds' && isOrdinary(value as Time)) {
      writeSeconds(out, value as Time);
      out.snippet(SECONDS);
    } else if (method === 'bytes') return this.writeBytes(itemValue(item) as Uint8Array);
    else if (method === 'address')
      return this.names.address(value as Address) === undefined && writePlainValue(out, item);
    else return method === 'date' && writePlainValue(out, item);
    return true;
  }

  private writeBytes(bytes: Uint8Array): boolean {
    this.out.hexRun(bytes, 0, Math.min(bytes.length, BYTES_IN_A_LABEL));
    if (bytes.length > BYTES_IN_A_LABEL) this.out.snippet(ELLIPSIS);
    return bytes.length > 0;
  }

  private writeRemembered(item: Item, labels: FieldLabels): boolean {
    const { value } = item;
    const key = labels.isByUnit ? item.raw : value === true ? 1 : value === false ? 0 : value;
    if (typeof key !== 'number' || (key | 0) !== key) return this.out.plain(ownLabel(item, this.names));
    const slot = (key ^ (key >> 8)) & (labels.keys.length - 1);
    const known = labels.texts[slot];
    if (known === undefined || labels.keys[slot] !== key) return this.remember(item, labels, key, slot);
    this.out.snippet(known);
    return true;
  }

  private remember(item: Item, { keys, texts }: FieldLabels, key: number, slot: number): boolean {
    const text = ownLabel(item, this.names);
    if (!this.out.plain(text)) return false;
    // A value is encoded when it comes a second time, since many never do.
    texts[slot] = keys[slot] === key ? new Snippet(text) : undefined;
    keys[slot] = key;
    return true;
  }
}
