import { expect, test } from 'vitest';
import { Pdu } from './pdu.ts';

test.each([0, 2 ** 31 - 1, 2 ** 32 - 1, 2 ** 34 + 5])(
  'sequence numbers count from %d bytes into a message',
  (reach) => {
    const pdu = Object.assign(new Pdu({ subject() {} }, -7), { reach });
    const offsets = [reach - 10, reach, reach + 10];
    expect(offsets.map((offset) => pdu.offsetOf((offset - 7) | 0))).toEqual(offsets);
  },
);
