import { portableNamed } from '@dorsal/spill';
import { expect, test } from 'vitest';
import '../index.ts';

test.each(
  'Assembly Backlog BoundedMap ByteStream FragmentedMessage MessageStream StowedPieces Subject Transaction Unfinished'.split(
    ' ',
  ),
)('a stored index can find the class %s', (name) => {
  expect(portableNamed(`epan/${name}`)?.constructor.name).toContain(name);
});
