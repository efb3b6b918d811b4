/** The lists that 802.11 and the Wi-Fi Alliance nest within elements: a type, a length and a value. */
import { displayText, eachTlv, type Field } from '@dorsal/epan';
import { echoed, type Kinds, type Step, showKind } from '../shared/steps.ts';

export interface AttributeList {
  readonly type: Field<number>;
  readonly length: Field<number>;
  readonly kinds: Kinds;
  /** Shows the value of a kind that says nothing. */
  readonly other?: Field;
  /** The label of an attribute's subtree; by default its name. */
  label?(name: string | undefined, type: number): string;
}

const plainLabel = (name: string | undefined, type: number): string => name ?? `Unknown (${type})`;

export const subelementLabel = (name: string | undefined): string => `Subelement: ${name ?? 'Unknown'}`;

export function attributes({ type, length, kinds, other, label = plainLabel }: AttributeList): Step {
  const layout = { typeSize: type.size, lengthSize: length.size };
  return (whole, p) =>
    eachTlv(whole, layout, (r, number) => {
      r.group('', r.length)?.setLabel(label(kinds[number]?.[0], number));
      r.showAll(type, length);
      showKind(r, p, kinds[number], other);
      r.close();
    });
}

/** Shows a field, and repeats it in the label of the subtree just as it is shown. */
export function retold<T>(field: Field<T>, before: string = ': '): Step {
  return echoed(field, (value, p) => before + displayText(field, value as never, p.names));
}

export function told(field: Field<number>, before: string, after: string = ''): Step {
  return echoed(field, (value) => `${before}${value}${after}`);
}
