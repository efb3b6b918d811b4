import type { Input } from './input.ts';

type Pairs = readonly (readonly [code: number, encap: number])[];

/** A format's own numbers for link layers. */
export interface Networks {
  writable: number[];
  encapOf(code: number, input: Input): number;
  codeOf(encap: number): number;
}

/** The first pair that fits wins, in either direction. */
export function networks(pairs: Pairs, onlyRead: Pairs = []): Networks {
  const encaps = new Map([...pairs, ...onlyRead].reverse());
  const codes = new Map(pairs.map(([code, encap]): [number, number] => [encap, code]).reverse());
  return {
    writable: [...codes.keys()],
    encapOf(code, input) {
      const encap = encaps.get(code);
      if (encap === undefined) throw input.unsupported(`network type ${code}`);
      return encap;
    },
    codeOf: (encap) => codes.get(encap) ?? 0,
  };
}
