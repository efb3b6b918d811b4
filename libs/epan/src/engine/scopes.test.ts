import { CaptureRecord } from '@dorsal/wiretap';
import { describe, expect, it } from 'vitest';
import { Address, entryOf, fields, MALFORMED, protocol, Session, u8 } from '../index.ts';

const f = fields('frame', { byte: u8('Byte') });
const [OUTER, INNER] = [Address.named('outer'), Address.named('inner')];

function contextOf(p) {
  const { src, dst, transport, srcPort, dstPort, flow, column, info, root, matchedKey, isQuoted } = p;
  const { top, parent, depth } = p.tree;
  return { src, dst, transport, srcPort, dstPort, flow, column, info, root, matchedKey, isQuoted, top, parent, depth };
}

/** The parts of the context that `action` leaves changed. */
function changes(p, action) {
  const before = contextOf(p);
  action();
  return Object.entries(contextOf(p)).flatMap(([key, value]) => (value === before[key] ? [] : [key]));
}

/** It has ends of its own, and then runs off the end of its bytes. */
const tunnel = protocol({
  name: 'tunnel',
  title: 'Tunnel',
  column: 'TUNNEL',
  joins: { next: [1] },
  heuristics: { next: { name: 'tunnel_next', test: () => true } },
  dissect(r, p) {
    p.src = p.dst = INNER;
    p.enterFlow('udp', 3, 4);
    r.skip(100).u8();
  },
});

const renamer = protocol({
  name: 'renamer',
  title: 'Renamer',
  dissect(_, p) {
    p.dst = INNER;
  },
});

/** Runs `dissect` as the first protocol of a packet. */
function run(dissect, traits = {}) {
  const frame = protocol({
    name: 'frame',
    title: 'Frame',
    column: 'FRAME',
    fields: f,
    ...traits,
    calls: ['tunnel', 'renamer'],
    tables: ['next'],
    guesses: ['next'],
    dissect(r, p) {
      p.src = p.dst = OUTER;
      p.enterFlow('tcp', 1, 2);
      dissect(r, p);
      p.info.set('done');
    },
  });
  const session = new Session([frame, tunnel, renamer].map(entryOf), {
    onInternalError(error) {
      throw error;
    },
  });
  session.demand.tree();
  session.demand.columns();
  const bytes = { buffer: Buffer.alloc(4), start: 0, length: 4, capturedLength: 4 };
  const packet = session.dissect(Object.assign(new CaptureRecord(), bytes));
  expect(packet.info.text).toMatch(/^done/);
  return packet;
}

describe.each([
  ['quietly', (p, _, action) => p.quietly(action), () => ({ column: undefined, info: undefined })],
  ['beneath', (p, item, action) => p.beneath(item, action), (item) => ({ top: item, parent: item })],
  ['withRoot', (p, item, action) => p.withRoot(item, action), (item) => ({ root: item })],
  [
    'withPorts',
    (p, _, action) => p.withPorts('udp', 7, 8, action),
    () => ({ transport: 'udp', srcPort: 7, dstPort: 8 }),
  ],
])('%s', (_, scope, within) => {
  it('lasts for its action, and gives its result', () => {
    run((r, p) => {
      const item = r.show(f.byte);
      const left = changes(p, () => {
        const inside = scope(p, item, () => contextOf(p));
        for (const [key, value] of Object.entries(within(item))) expect(inside[key], key).toBe(value);
      });
      expect(left).toEqual([]);
    });
  });

  it('is undone by a fault', () => {
    run((r, p) => {
      const item = r.show(f.byte);
      expect(changes(p, () => expect(() => scope(p, item, () => r.u8At(100))).toThrow())).toEqual([]);
    });
  });
});

it('leaves a flow that was entered under other ports', () => {
  run((_, p) => expect(changes(p, () => p.withPorts('tcp', 7, 8, () => p.enterFlow('tcp', 7, 8)))).toEqual([]));
});

describe('attempt', () => {
  it('returns a fault unreported, and closes what it left open', () => {
    const packet = run((r, p) => {
      const fail = () => {
        r.group('Open');
        r.u8At(100);
      };
      expect(changes(p, () => expect(p.attempt(fail)).toBe(MALFORMED))).toEqual([]);
      expect(p.attempt(() => r.u8At(0))).toBeUndefined();
    });
    expect(packet.tree.root.firstChild.next).toBeUndefined();
  });

  it('lets a bug through', () => {
    run((_, p) => expect(() => p.attempt(() => JSON.parse('{'))).toThrow(SyntaxError));
  });
});

describe.each([
  ['call', (r, p) => p.call('tunnel', r)],
  ['dispatch', (r, p) => p.dispatch('next', 1, r)],
  ['guess', (r, p) => p.guess('next', r)],
])('after a %s that ends in a fault', (_, handOver) => {
  it("the ends are the callee's, and all else is the caller's", () => {
    run((r, p) => expect(changes(p, () => handOver(r, p))).toEqual(['src', 'dst', 'transport', 'srcPort', 'dstPort']));
  });

  it('a protocol that keeps its ends has them back', () => {
    run((r, p) => expect(changes(p, () => handOver(r, p))).toEqual([]), { keepsEnds: true });
  });
});

it('lets a callee rename the destination alone, even if the ends are kept', () => {
  expect(run((r, p) => p.call('renamer', r), { keepsEnds: true }).dst).toBe(INNER);
});

it('keeps the ends and the columns around a quoted packet', () => {
  const packet = run((r, p) => expect(changes(p, () => p.quote('tunnel', r))).toEqual([]));
  expect(packet.column.text).toBe('FRAME');
});
