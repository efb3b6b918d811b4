/** The streams that can be followed from a packet. */
import type { Occurrences, Packet, Session } from '@dorsal/epan';
import { quoteForFilter } from '@dorsal/output';
import { FOLLOWED } from './follow.ts';

export interface StreamChoice {
  readonly protocol: string;
  /** Selects the stream; undefined if the packet does not say which it is. */
  readonly filter: string | undefined;
}

function test(field: Occurrences | undefined): string | undefined {
  const value = field?.all().at(-1)?.value;
  return value === undefined
    ? undefined
    : `${field?.name} eq ${typeof value === 'string' ? quoteForFilter(value) : value}`;
}

/** Registers its demand, and returns how to list a packet's choices. */
export function streamFinder({ demand }: Session): (p: Packet) => StreamChoice[] {
  const watched = Object.entries(FOLLOWED)
    .sort(([one], [other]) => (one < other ? -1 : 1))
    .map(([protocol, { stream, substream }]) => ({
      protocol,
      fields: (substream ? [stream, substream] : [stream]).map((name) => demand.field(name)),
    }));
  demand.allLayers();
  return ({ layers }) =>
    watched
      .filter(({ protocol }) => layers.some(({ name }) => name === protocol))
      .map(({ protocol, fields }) => {
        const tests = fields.map(test);
        return { protocol, filter: tests.includes(undefined) ? undefined : tests.join(' and ') };
      });
}
