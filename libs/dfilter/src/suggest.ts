import { prefixOf, type Registry } from '@dorsal/epan';

const MOST_EDITS = 3;

/** Edits, with a swap of two neighbours as one. */
function distance(one: string, other: string): number {
  const rows = [Array.from({ length: other.length + 1 }, (_, column) => column)];
  for (let i = 1; i <= one.length; i++) {
    rows.push([i]);
    for (let j = 1; j <= other.length; j++) {
      const swap =
        i > 1 && one[i - 1] === other[j - 2] && one[i - 2] === other[j - 1] ? rows[i - 2][j - 2] + 1 : Infinity;
      rows[i][j] = Math.min(
        swap,
        rows[i - 1][j] + 1,
        rows[i][j - 1] + 1,
        rows[i - 1][j - 1] + Number(one[i - 1] !== other[j - 1]),
      );
    }
  }
  return rows[one.length][other.length];
}

function nearest(name: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let least = Math.min(MOST_EDITS, name.length >> 1) + 1;
  for (const candidate of candidates) {
    const edits = Math.abs(candidate.length - name.length) < least ? distance(name, candidate) : least;
    if (edits < least) [best, least] = [candidate, edits];
  }
  return best;
}

/** ` Did you mean "tcp.port"?`, or nothing. Only the likeliest protocol is loaded. */
export function suggestField(registry: Registry, spelling: string): string {
  const name = spelling.toLowerCase();
  const slots = [...registry.slots.values()];
  const prefix = nearest(prefixOf(name), new Set(slots.flatMap(({ facts }) => facts.prefixes))) ?? '';
  const fields = slots.filter(({ facts }) => facts.prefixes.includes(prefix)).flatMap((slot) => slot.allFields());
  const match = nearest(
    name,
    fields.filter(({ type }) => type !== 'event').map((field) => field.name),
  );
  return match === undefined ? '' : ` Did you mean "${match}"?`;
}
