/** Writes `labelText` without building it, for the kinds of label that make up most of `-V`. */
import { type Output, Snippet } from '@dorsal/cli';
import {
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
import { escapeControls } from './escape.ts';
import { isOrdinary, writeHex, writeSeconds } from './values.ts';

const SLOTS = 61;
const SECONDS = new Snippet(' seconds');

/** `remembered`: a number whose label takes work, but which has few values. `titled`: `Title: ` and the value. */
type Method = 'decimal' | 'hex' | 'seconds' | 'remembered' | 'titled' | 'whole';

function methodOf(field: Field): Method {
  const { mask, labels, unit, format, label, summary, port, base = 'dec' } = field.options;
  if (field.type === 'none' || field.type === 'protocol') return 'whole';
  if (!field.isInteger) {
    if (label) return 'whole';
    return field.type === 'relative_time' && !format ? 'seconds' : 'titled';
  }
  if (field.size > 4) return 'whole';
  if (field.type === 'boolean' || field.type === 'char' || mask || label || summary) return 'remembered';
  if (field.type === 'framenum' && !format) return 'decimal';
  if (labels || unit || format || base === 'oui') return 'remembered';
  if (port) return 'titled';
  return base === 'dec' ? 'decimal' : base === 'hex' && field.size > 0 ? 'hex' : 'titled';
}

class FieldLabels {
  readonly method: Method;
  readonly title: Snippet;
  /** The labels of recent values, each in the slot that its value hashes to. */
  readonly keys: number[] = new Array(SLOTS).fill(-1);
  readonly texts: (Snippet | undefined)[] = new Array(SLOTS).fill(undefined);

  constructor(field: Field) {
    this.method = methodOf(field);
    this.title = new Snippet(escapeControls(`${field.title}: `));
  }
}

export class LabelWriter {
  private readonly out: Output;
  private readonly names: Names;
  /** By field id. */
  private readonly byField: (FieldLabels | undefined)[] = [];

  constructor(out: Output, names: Names) {
    this.out = out;
    this.names = names;
  }

  write(item: Item): void {
    const { out } = this;
    const start = out.mark();
    const isWritten =
      (item.prefix === '' || out.plain(item.prefix)) &&
      this.writeOwn(item) &&
      (item.suffix === '' || out.plain(item.suffix));
    if (isWritten && out.since(start) <= LONGEST_LABEL) return;
    out.rewind(start);
    out.text(escapeControls(labelText(item, this.names)));
  }

  private writeOwn(item: Item): boolean {
    const { out } = this;
    const { field, value } = item;
    if (item.label !== undefined) return out.plain(item.label);
    if (item.valueLabel !== undefined) return out.plain(ownLabel(item, this.names));
    const labels = (field.id < this.byField.length && this.byField[field.id]) || this.learn(field);
    const { method } = labels;
    if (method === 'whole') return out.plain(ownLabel(item, this.names));
    if (method === 'remembered') return this.writeRemembered(item, labels);
    out.snippet(labels.title);
    if (method === 'decimal' && typeof value === 'number') out.integer(value);
    else if (method === 'hex' && typeof value === 'number' && value >>> 0 === value)
      writeHex(out, value, field.size * 2);
    else if (method === 'seconds' && isOrdinary(value as Time)) {
      writeSeconds(out, value as Time);
      out.snippet(SECONDS);
    } else return out.plain(displayText(field, itemValue(item), this.names));
    return true;
  }

  private writeRemembered(item: Item, { keys, texts }: FieldLabels): boolean {
    const { field, raw, value } = item;
    const key = field.options.summary ? raw : value === true ? 1 : value === false ? 0 : value;
    // A flag of several bits shows each of them, so its value does not tell its label.
    const isWide = field.type === 'boolean' && field.mask >>> field.shift > 1;
    if (typeof key !== 'number' || (key | 0) !== key || isWide) return this.out.plain(ownLabel(item, this.names));
    const slot = (key & 0x7fffffff) % SLOTS;
    const known = texts[slot];
    if (known && keys[slot] === key) {
      this.out.snippet(known);
      return true;
    }
    const text = ownLabel(item, this.names);
    if (!this.out.plain(text)) return false;
    // A value is encoded when it comes a second time, since many never do.
    texts[slot] = keys[slot] === key ? new Snippet(text) : undefined;
    keys[slot] = key;
    return true;
  }

  private learn(field: Field): FieldLabels {
    const labels = new FieldLabels(field);
    while (this.byField.length < field.id) this.byField.push(undefined);
    this.byField[field.id] = labels;
    return labels;
  }
}
