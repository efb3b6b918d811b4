import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MessageStream, ONE_MORE_SEGMENT, UNTIL_CLOSE } from '../index.ts';
import { bareSession, cut, lowerLimits } from '../testing/flows.ts';

const textOf = (r, length = r.remaining) => `${Buffer.from(r.bytesAt(r.pos, length))}`;
const FULL_STOP = { scan: (bytes) => bytes.indexOf(0x2e) + 1 || -1 };

/** Ways to frame messages. Each gives the length of the one at `r`, or waits for more. */
const framings = {
  /** The first letter is the length, from `a` for 1. */
  counted(r) {
    const length = r.u8At(r.pos) - 0x60;
    return r.remaining < length && r.waitFor(length - r.remaining) ? 0 : Math.min(length, r.remaining);
  },
  rescanned: (r) => textOf(r).indexOf('.') + 1 || (r.waitFor(ONE_MORE_SEGMENT) ? 0 : r.remaining),
  terminated: (r) => textOf(r).indexOf('.') + 1 || (r.waitUntil(FULL_STOP, 1) ? 0 : r.remaining),
  closed: (r) => (r.waitFor(UNTIL_CLOSE) ? 0 : r.remaining),
};

/** A piece that ends in `$` is the last. The log has each message, `[held]` bytes, and `<joined from frames>`. */
function run(framing, pieces, { asks = {}, twice = false, ...traits } = {}) {
  const { session, next, warnings } = bareSession();
  const pass = () => {
    const [messages, log] = [[], []];
    const receiver = {
      ...traits,
      carrier: 'Toy',
      deliver(r) {
        if (r.stream) Object.assign(r.stream, asks);
        const { overflow } = r.source;
        while (r.remaining > 0) {
          const length = framings[framing](r);
          if (length === 0) return;
          const rest = overflow ? `+${overflow.length}${Buffer.concat([...(overflow.parts?.() ?? [])])}` : '';
          messages.push(textOf(r, length) + rest);
          log.push(messages.at(-1));
          r.skip(length);
        }
      },
      onHeld: (r, completedIn, isAlone) => log.push(`[${isAlone ? '' : '…'}${textOf(r)}${completedIn || ''}]`),
      onJoined: ({ pieces }, last) => log.push(`<${textOf(last)}${pieces?.map(({ frame }) => frame).join('') ?? ''}>`),
    };
    let stream: MessageStream;
    for (const piece of pieces) {
      const p = next();
      stream ??= new MessageStream(p.flow, 0);
      stream.feed(p.readerOf(Buffer.from(piece.replace('$', ''))), p, receiver, piece.endsWith('$'));
    }
    const { isHolding } = stream;
    stream.release();
    const left = next().flow.weight - next(2).flow.weight + session.flows.blobs.bytes + Number(stream.isHolding);
    expect(left).toBe(0);
    return { messages, log: log.join(' '), isHolding, warnings };
  };
  if (twice) {
    session.startFirstPass();
    pass();
    session.startSecondPass();
  }
  return pass();
}

describe.each(['counted', 'rescanned', 'terminated'])('%s messages', (framing) => {
  test.each([false, true])('come whole from any cutting (taking whole pieces: %s)', (takesWholePieces) => {
    const sizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1, maxLength: 6 });
    const property = fc.property(sizes, sizes, (lengths, cuts) => {
      const sent = lengths.map((length) => `${String.fromCharCode(0x61 + length).padEnd(length, 'x')}.`);
      const { messages, isHolding } = run(framing, cut(Buffer.from(sent.join('')), cuts).map(String), {
        takesWholePieces,
      });
      expect([messages, isHolding]).toEqual([sent, false]);
    });
    fc.assert(property, { numRuns: 20 });
  });
});

test.each([
  ['counted', 'dx x xbx', {}, '[dx] [x] dxxx <x123> bx'],
  ['counted', 'acx xcx x', {}, 'a […cx] cxx <x12> […cx] cxx <x23>'],
  ['counted', 'acx xcx x', { twice: true }, 'a […cx2] cxx <x12> […cx3] cxx <x23>'],
  ['counted', 'cx xa', { takesWholePieces: true }, '[cx] <xa12> cxx a'],
  ['counted', 'dx x xa', { asks: { isUnwanted: true } }, '[dx] [x] [x] a'],
  ['counted', 'ex x$', {}, '[ex] exx <x12>'],
  ['counted', 'ex$', {}, 'ex'],
  ['rescanned', 'a b c.d .', {}, '[a] [b] abc. <c.d123> […d] d. <.34>'],
  ['terminated', 'ab c d.e .', {}, '[ab] [c] abcd. <d.e123> […e] e. <.34>'],
  ['terminated', 'ab c$', {}, '[ab] abc <c12>'],
  ['closed', 'a b $', {}, '[a] [b] ab <123>'],
])('%s: %s %j', (framing, pieces, options, log) => {
  expect(run(framing, pieces.split(' '), options)).toMatchObject({ log, isHolding: false, warnings: [] });
});

describe('past the size limit', () => {
  const LONG = 'x'.repeat(999);

  test.each([
    ['terminated', 'start', `ab ${LONG} yz.c.`, ['abx+1001', 'c.'], 'only its start'],
    ['terminated', 'all', `ab ${LONG} yz.c.`, [`abx+1001${LONG.slice(1)}yz.`, 'c.'], 'only its start'],
    ['terminated', 'start', `ab ${LONG} yz$`, ['abx+1000'], 'only its start'],
    ['closed', 'start', `ab ${LONG} $`, ['abx+998'], 'only its start'],
    ['closed', 'nothing', `ab ${LONG} c`, [], 'is not reassembled'],
  ])('%s, keeping %s (%#)', (framing, overlong, pieces, expected, warning) => {
    lowerLimits({ message: 1000, messageStart: 3 });
    const { messages, warnings } = run(framing, pieces.split(' '), { asks: { overlong } });
    expect([messages, warnings]).toEqual([expected, [expect.stringContaining(warning)]]);
  });

  test.each([
    ['nothing', ['bx']],
    ['start', ['hxx+5', 'bx']],
  ])('the message after one of known length is found, keeping %s', (overlong, expected) => {
    lowerLimits({ message: 7, messageStart: 3 });
    expect(run('counted', ['hx', 'xxx', 'xxxbx'], { asks: { overlong } }).messages).toEqual(expected);
  });
});
