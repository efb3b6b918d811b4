import fc from 'fast-check';
import { expect, test } from 'vitest';
import { busyLink } from '../../dissectors/src/testing/traffic.ts';
import { DENSE, stored } from './testing/captures.ts';
import { differences } from './testing/promises.ts';

test('packets in a shuffled order, fields and filters are those of two passes, from a new index or a stored one', () => {
  const spacing = fc.constantFrom(DENSE, { packets: 4, bytes: Infinity }, { packets: Infinity, bytes: 0 });
  const draws = fc.infiniteStream(fc.noBias(fc.nat()));
  fc.assert(
    fc.property(busyLink, spacing, fc.boolean(), fc.boolean(), draws, (frames, spacing, reorders, isStored, draws) => {
      const { open, reopen, configure } = stored(frames, { preferences: { 'tcp.reassemble_out_of_order': reorders } });
      const capture = (isStored ? reopen : open)({ spacing });
      expect(capture.isFromCache).toBe(isStored);
      const random = (below) => draws.next().value % below;
      expect(differences(capture, configure, random, { frames: 40, fields: 5 })).toEqual([]);
    }),
    { numRuns: 12, endOnFailure: true },
  );
});
