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
  /** It asks for two bytes at a time, which may be more than the message has. */
  sipped: (r) => textOf(r).indexOf('.') + 1 || (r.waitFor(2) ? 0 : r.remaining),
  /** It stops waiting when it is reminded of its head. */
  impatient: (r) => (r.remaining > 1 && r.waitUntil(FULL_STOP, 1) ? 0 : r.remaining),
  closed: (r) => (r.waitFor(UNTIL_CLOSE) ? 0 : r.remaining),
};

/** A piece that ends in `$` is the last. The log has each message, `[held]` bytes, and `<joined from frames>`. */
function run(framing, pieces, { asks = {}, twice = false, ...traits } = {}) {
  const { session, next, warnings } = bareSession();
  session.demand.allLayers();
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
    let sources: string[];
    for (const piece of pieces) {
      const p = next();
      stream ??= new MessageStream(p.flow, 0);
      stream.feed(
        p.readerOf(Buffer.from(`~${piece.replace('$', '')}`)).skip(1),
        p,
        receiver,
        piece.endsWith('$') || undefined,
      );
      sources = p.sources.slice(1).map(({ name }) => name);
    }
    const { isHolding } = stream;
    stream.release();
    const left = next().flow.weight - next(2).flow.weight + session.flows.blobs.bytes + Number(stream.isHolding);
    expect(left).toBe(0);
    return { messages, log: log.join(' '), isHolding, warnings, sources };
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
  ['sipped', 'a bcd.e.', {}, '[a] abcd. <d.122> e.'],
  ['sipped', 'a .bc.d.', {}, '[a] a. <.b12> bc. d.'],
  ['sipped', 'a bc d.', {}, '[a] [bc] abcd. <d.123>'],
  ['sipped', 'a bcd e$', {}, '[a] […d] abcde <e1223>'],
  ['sipped', 'a bcd$', {}, '[a] abcd <d122>'],
  ['impatient', 'ab cd e', {}, '[ab] a <cd12> e'],
  ['closed', 'a b $', {}, '[a] [b] ab <123>'],
])('%s: %s %j', (framing, pieces, options, log) => {
  expect(run(framing, pieces.split(' '), options)).toMatchObject({ log, isHolding: false, warnings: [] });
});

test('a message is a data source once, when it is whole', () => {
  expect(run('sipped', ['a', 'bcd.']).sources).toEqual(['Reassembled Toy']);
  expect(run('sipped', ['a', 'b.'], { source: 'Own' }).sources).toEqual(['Own']);
});

test('a stream that is released gives back the message that it holds', () => {
  expect(run('counted', ['ex', 'x'])).toMatchObject({ log: '[ex] [x]', isHolding: true });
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
    ['terminated', '. a.', 'abx+999 <.> a.'],
    ['terminated', 'y.a.', 'abx+1000 <y.> a.'],
    ['impatient', 'c', 'a <LONG> c'],
  ])('%s, the stream goes on with %s', (framing, rest, log) => {
    lowerLimits({ message: 1000, messageStart: 3 });
    const seen = run(framing, ['ab', LONG, ...rest.split(' ')], { asks: { overlong: 'start' } });
    expect([seen.log.replace(LONG, 'LONG').replace(/\[\w+] /g, ''), seen.isHolding]).toEqual([log, false]);
  });

  test('a message of several megabytes is read whole, in parts', () => {
    lowerLimits({ message: 1 << 20, messageStart: 3 });
    const body = 'x'.repeat(2 << 20);
    const { messages, warnings } = run('closed', ['abc', `${body}$`], { asks: { overlong: 'all' } });
    expect(messages[0] === `abc+${body.length}${body}`).toBe(true);
    expect(warnings).toEqual(['A message over Toy is longer than 1 MiB, and only its start is dissected.']);
  });

  test.each([
    ['nothing', ['bx']],
    ['start', ['hxx+5', 'bx']],
  ])('the message after one of known length is found, keeping %s', (overlong, expected) => {
    lowerLimits({ message: 7, messageStart: 3 });
    expect(run('counted', ['hx', 'xxx', 'xxxbx'], { asks: { overlong } }).messages).toEqual(expected);
  });
});
