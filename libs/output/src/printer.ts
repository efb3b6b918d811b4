import type { Packet } from '@dorsal/epan';

/** One output format. Making one registers its demand with the session. */
export interface Printer {
  begin?(): void;
  print(p: Packet): void;
  end?(): void;
}

/** `-j` and `-J`: the protocols to show in full; with `withChildren`, all that is beneath them too. */
export interface LayerFilter {
  readonly names: ReadonlySet<string>;
  readonly withChildren: boolean;
}

/** The filter for what lies beneath an item that passed. */
export const beneath = (filter: LayerFilter | undefined): LayerFilter | undefined =>
  filter?.withChildren ? undefined : filter;

export interface Colors {
  /** As `0xrrggbb`. */
  readonly foreground: number;
  readonly background: number;
}

/** The colours of the current packet, if a rule gives it any. */
export type Colorizer = () => Colors | undefined;
