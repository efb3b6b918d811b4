/** The records of NetFlow 1, 5 and 7. */
import { Address, type Field, type Reader } from '@dorsal/epan';
import type { Part } from '../../shared/layout.ts';
import { f, fromMilliseconds } from './fields.ts';

const sized =
  (field: Field, size: number): Part =>
  (r) =>
    r.show(field, size);

function times(r: Reader): void {
  const [start, end] = [fromMilliseconds(r.u32()), fromMilliseconds(r.u32())];
  r.enter(r.add(f.timedelta, end.minus(start), r.pos - 8)?.generated());
  r.add(f.timestart, start, r.pos - 8, 4);
  r.add(f.timeend, end, r.pos - 4, 4);
  r.close();
}

/** The length of the prefix of the address at `offset` in the record. */
function mask(field: Field<number>, offset: number): Part {
  return (r) => {
    const bits = r.read(field);
    const address = r.u32At(offset);
    r.last?.append(
      ` (prefix: ${Address.ipv4(bits < 32 ? address - (address % 2 ** (32 - bits)) : address)}/${bits || 32})`,
    );
  };
}

const FLOW = [
  f.srcaddr,
  f.dstaddr,
  f.nexthop,
  sized(f.inputint, 2),
  sized(f.outputint, 2),
  sized(f.packets, 4),
  sized(f.octets, 4),
  times,
  f.srcport,
  f.dstport,
];
const ROUTING = [
  f.tcpflags,
  f.protocol,
  f.tos,
  sized(f.srcas, 2),
  sized(f.dstas, 2),
  mask(f.srcmask, 0),
  mask(f.dstmask, 4),
  sized(f.padding, 2),
];

export interface FixedVersion {
  /** What follows the time stamp. */
  readonly header: readonly Part[];
  readonly size: number;
  readonly record: readonly Part[];
}

export const FIXED_VERSIONS: Readonly<Record<number, FixedVersion>> = {
  1: {
    header: [],
    size: 48,
    record: [...FLOW, sized(f.padding, 2), f.protocol, f.tos, f.tcpflags, sized(f.padding, 3), sized(f.reserved, 4)],
  },
  5: {
    header: [f.sequence, f.engine_type, f.engine_id, (r) => r.showBits(f.samplingmode, f.samplerate)],
    size: 48,
    record: [...FLOW, sized(f.padding, 1), ...ROUTING],
  },
  7: { header: [f.sequence, sized(f.reserved, 4)], size: 52, record: [...FLOW, f.flags, ...ROUTING, f.routersc] },
};
