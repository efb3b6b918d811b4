import { expect, test } from 'vitest';
import { eachMessage, ONE_MORE_SEGMENT, reassemblySwitch, StreamRequest } from '../index.ts';
import { bareSession } from '../testing/flows.ts';

// The second byte is a message's length. The last columns are where the stream must wait, and for how much.
test.each([
  ['whole messages', [0, 2, 0, 3, 0], true, '2 3', -1, 0],
  ['a part of a header', [0, 2, 0], true, '2', 2, ONE_MORE_SEGMENT],
  ['a length that cannot be told yet', [0, 0], true, '', 0, ONE_MORE_SEGMENT],
  ['a part of a message', [0, 2, 0, 5, 0], true, '2', 2, 2],
  ['a length within the header', [0, 1], true, 'malformed', -1, 0],
  ['a part of a header, with reassembly off', [0], false, 'unreassembled', -1, 0],
  ['no length, with reassembly off', [0, 0], false, 'malformed', -1, 0],
])('%s', (_, bytes, reassembles, expected, start, needed) => {
  const { session, next } = bareSession();
  const framing = { header: 2, reassembly: reassemblySwitch(), length: (r) => r.u8At(1) };
  if (!reassembles) session.setPreference(framing.reassembly, false);
  const [p, stream, seen] = [next(), new StreamRequest(), []];
  const r = Object.assign(p.readerOf(Buffer.from(bytes)), { stream });
  const fault = p.attempt(() => eachMessage(r, p, framing, (message) => seen.push(message.stream ?? message.length)));
  expect([seen.join(' ') + (fault?.kind ?? ''), stream.start, stream.needed]).toEqual([expected, start, needed]);
});
