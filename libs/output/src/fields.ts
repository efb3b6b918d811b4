import type { Names, Occurrences } from '@dorsal/epan';
import { type Output, Snippet } from '@dorsal/system';
import { escapeField } from './escape.ts';
import { type Extraction, extractedText, extractedTexts } from './extract.ts';
import type { Printer } from './printer.ts';
import { writePlainValue } from './values.ts';

const NEWLINE = 0x0a;

export interface FieldsStyle {
  bom: boolean;
  header: boolean;
  separator: string;
  aggregator: string;
  /** First, last or all. */
  occurrence: 'f' | 'l' | 'a';
  quote: string;
}

export const defaultFieldsStyle = (): FieldsStyle => ({
  bom: false,
  header: false,
  separator: '\t',
  aggregator: ',',
  occurrence: 'a',
  quote: '',
});

export function fieldsPrinter(extractions: readonly Extraction[], out: Output, style: FieldsStyle): Printer {
  const { separator, aggregator, occurrence, quote } = style;
  const between = new Snippet(separator);
  const watched = extractions.map((each) => ('occurrences' in each ? each.occurrences : undefined));
  const isBare = quote === '';
  const writeText = (text: string): void =>
    out.text(quote === '' ? escapeField(text) : escapeField(text).replaceAll(quote, quote + quote));

  const writeOccurrences = ({ items, count }: Occurrences, names: Names): void => {
    const first = occurrence === 'l' ? count - 1 : 0;
    const end = occurrence === 'a' ? count : first + 1;
    if (quote !== '') out.text(quote);
    for (let index = first; index < end; index++) {
      if (index > first) out.text(aggregator);
      if (!writePlainValue(out, items[index])) writeText(extractedText(items[index], names));
    }
    if (quote !== '') out.text(quote);
  };

  const writeSingle = ({ items, count }: Occurrences): boolean =>
    count === 1 && isBare && writePlainValue(out, items[0]);

  const writeColumn = ([text]: readonly string[]): void => {
    if (text === undefined) return;
    out.text(quote);
    writeText(text);
    out.text(quote);
  };

  return {
    begin() {
      if (style.bom) out.text('\ufeff');
      if (style.header) out.line(extractions.map(({ name }) => name).join(separator));
    },
    print(p) {
      for (let index = 0; index < extractions.length; index++) {
        const occurrences = watched[index];
        if (index > 0) out.snippet(between);
        if (occurrences === undefined) writeColumn(extractedTexts(extractions[index], p));
        else if (occurrences.count > 0 && !writeSingle(occurrences)) writeOccurrences(occurrences, p.names);
      }
      out.byte(NEWLINE);
    },
  };
}
