/** HTML in which text is escaped unless it is already markup. */
import { printable } from '@dorsal/epan';

export class Markup {
  readonly source: string;

  constructor(source: string) {
    this.source = source;
  }
}

type Content = Markup | string | number | readonly Markup[];

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (typeof content === 'object') return content.map(sourceOf).join('');
  return printable(`${content}`).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function html(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.reduce((source, part, index) => source + sourceOf(contents[index - 1]) + part));
}

/** `1,234,567`, or `0.250`. */
export function grouped(value: number): string {
  return (Number.isInteger(value) ? `${value}` : value.toFixed(3)).replace(/^\d+/, (whole) =>
    whole.replace(/\B(?=(\d{3})+$)/g, ','),
  );
}
