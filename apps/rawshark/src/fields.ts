import { suggestField } from '@dorsal/dfilter';
import {
  baseName,
  type Field,
  type Item,
  itemValue,
  labelOf,
  type Occurrences,
  type Session,
  typeName,
  valueText,
} from '@dorsal/epan';
import { escapeField } from '@dorsal/output';
import { UsageError } from '@dorsal/system';

/** The reference gives no base for a field with more labels than about this. */
const MANY_LABELS = 40;

/** Whether `-S` applies to a field. */
const isWorded = ({ type, options }: Field): boolean =>
  type === 'boolean' || type === 'protocol' || options.labels !== undefined;

function baseText(field: Field): string {
  const { labels, utc } = field.options;
  if (field.type === 'boolean') return `(Bit count: ${baseName(field)})`;
  if (field.type === 'absolute_time') return `ABSOLUTE_TIME_${utc ? 'UTC' : 'LOCAL'}`;
  return labels && Object.keys(labels).length > MANY_LABELS ? 'Unknown' : baseName(field) || 'BASE_NONE';
}

function words({ field, value }: Item): string {
  if (field.type === 'boolean') return (field.options.flagLabels ?? ['True', 'False'])[value ? 0 : 1];
  return field.options.labels ? (labelOf(field.options.labels, Number(value)) ?? '') : '';
}

export class FieldList {
  private readonly watched: Occurrences[];
  private readonly format: string | undefined;

  constructor(names: readonly string[], session: Session, format: string | undefined) {
    this.format = format;
    this.watched = names.map((name) => {
      const occurrences = session.demand.field(name);
      if (!occurrences)
        throw new UsageError(`The field "${name}" doesn't exist.${suggestField(session.registry, name)}`);
      return occurrences;
    });
  }

  /** Each field's number, type and base. */
  heading(): string {
    const type = (field: Field): string =>
      this.format !== undefined && isWorded(field) ? 'FT_STRING' : typeName(field);
    return this.watched.map(({ fields: [field] }, index) => `${index} ${type(field)} ${baseText(field)} - `).join('');
  }

  /** The current packet's values, from the last field to the first. */
  values(): string {
    const lists = this.watched.map((occurrences, index) =>
      occurrences
        .all()
        .map((item) => ` ${index}="${escapeField(this.text(item))}"`)
        .join(''),
    );
    return lists.reverse().join('');
  }

  private text(item: Item): string {
    const plain = valueText(item.field, itemValue(item));
    if (this.format === undefined || !isWorded(item.field)) return plain;
    const parts: Record<string, string> = { D: item.field.title, S: words(item), N: plain, '%': '%' };
    return this.format.replace(/%([DSN%])/g, (_, code: string) => parts[code]);
  }
}
