import { expect, test } from 'vitest';
import { Unfinished } from '../index.ts';

test.each([
  [{}, 1, false],
  [{ completedIn: 1 }, 9, true],
  [{ offered: 5 }, 5, false],
  [{ takesSegment: true }, 1, false],
  [{ offered: 5, takesSegment: true }, 5, true],
  [{ offered: 5, takesSegment: true }, 4, true],
  [{ offered: 5, takesSegment: true }, 6, false],
])('a message with %j has delivered %i bytes: %s', (state, length, expected) => {
  expect(Object.assign(new Unfinished(undefined), state).hasDelivered(length)).toBe(expected);
});
