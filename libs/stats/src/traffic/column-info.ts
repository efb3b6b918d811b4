import { hex, type Item, itemValue, valueText } from '@dorsal/epan';
import { UsageError } from '@dorsal/system';
import { quoted } from '../shared/text.ts';
import { watchField } from '../shared/watch.ts';
import type { Statistic } from '../statistic.ts';

function operandText(item: Item): string {
  const { field } = item;
  const { base, mask } = field.options;
  if (field.type === 'uint' && mask && (base === 'hex' || base === 'hex_dec')) {
    return hex(item.value as number, Math.ceil((mask.toString(2).length - field.shift) / 4));
  }
  const text = valueText(field, itemValue(item));
  return ['string', 'stringz', 'absolute_time'].includes(field.type) ? quoted(text) : text;
}

function comparisonText(item: Item): string {
  const { name, type } = item.field;
  return type === 'none' || type === 'protocol' ? name : `${name} == ${operandText(item)}`;
}

/** `-z proto,colinfo,FILTER,FIELD`: appends a field to the Info column. */
export const columnInfo: Statistic = {
  name: 'proto,colinfo',
  start(host, args) {
    const comma = args.lastIndexOf(',');
    if (comma < 0) throw new UsageError('invalid "-z proto,colinfo,<filter>,<field>" argument');
    const field = watchField(host, args.slice(comma + 1));
    return {
      filter: args.slice(0, comma),
      packet({ info }) {
        if (!info) return;
        info.frozen = false;
        for (const item of field.all()) info.append(`  ${comparisonText(item)}`);
      },
    };
  },
};
