import {
  bytes,
  count,
  expert,
  type Field,
  fields,
  hex,
  interest,
  type Packet,
  type Reader,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import type { Exchange } from './connection.ts';
import { prefs } from './preferences.ts';
import { past } from './segment.ts';

export const OptionKind = { end: 0, nop: 1, mss: 2, scale: 3, sack: 5 } as const;
const LARGEST_SCALE = 14;

const KINDS: Readonly<Record<number, string>> = {
  0: 'End of Option List',
  1: 'No-Operation',
  2: 'Maximum Segment Size',
  3: 'Window Scale',
  4: 'SACK Permitted',
  5: 'SACK',
  6: 'Echo',
  7: 'Echo Reply',
  8: 'Time Stamp Option',
  9: 'Partial Order Connection Permitted',
  10: 'Partial Order Service Profile',
  11: 'CC',
  12: 'CC.NEW',
  13: 'CC.ECHO',
  14: 'TCP Alternate Checksum Request',
  15: 'TCP Alternate Checksum Data',
  16: 'Skeeter',
  17: 'Bubba',
  18: 'Trailer Checksum Option',
  19: 'MD5 Signature Option',
  20: 'SCPS Capabilities',
  21: 'Selective Negative Acknowledgements',
  22: 'Record Boundaries',
  23: 'Corruption experienced',
  24: 'SNAP',
  25: 'Unassigned',
  26: 'TCP Compression Filter',
  27: 'Quick-Start Response',
  28: 'User Timeout Option',
  29: 'The TCP Authentication Option',
  30: 'Multipath TCP',
  34: 'TCP Fast Open Cookie',
  76: 'Riverbed Probe',
  78: 'Riverbed Transparency',
  172: 'Accurate ECN Order 0',
  174: 'Accurate ECN Order 1',
  253: 'RFC3692-style Experiment 1',
  254: 'RFC3692-style Experiment 2',
};

const heading = (title: string): Field => bytes(`TCP Option - ${title}`, { label: () => `TCP Option - ${title}` });

export const optionFields = fields('tcp.options', {
  all: bytes('TCP Options', { name: 'tcp.options', label: ({ length }) => `Options: (${count(length, 'byte')})` }),
  kind: u8('Kind', { name: 'tcp.option_kind', labels: KINDS }),
  length: u8('Length', { name: 'tcp.option_len' }),
  eol: heading('End of Option List (EOL)'),
  nop: heading('No-Operation (NOP)'),
  mss: heading('Maximum segment size'),
  mss_val: u16('MSS Value'),
  wscale: heading('Window scale'),
  'wscale.shift': u8('Shift count'),
  'wscale.multiplier': u16('Multiplier', { generated: true }),
  sack_perm: heading('SACK permitted'),
  sack: heading('SACK'),
  sack_le: u32('TCP SACK Left Edge'),
  sack_re: u32('TCP SACK Right Edge'),
  'sack.count': u8('TCP SACK Count', { generated: true }),
  timestamp: heading('Timestamps'),
  'timestamp.tsval': u32('Timestamp value'),
  'timestamp.tsecr': u32('Timestamp echo reply'),
  unknown: heading('Unknown'),
  'unknown.payload': bytes('Payload'),
  invalidLength: expert('note', 'sequence', 'Invalid length for option', { name: 'tcp.option.len.invalid' }),
});
const f = optionFields;
export const anyOption = interest(f);

interface Option {
  readonly field: Field;
  /** Reads what follows the kind and the length. */
  read?(r: Reader, p: Packet, ackBase: number | undefined): void;
}

function readSack(r: Reader, p: Packet, ackBase: number | undefined): void {
  const suffix = ackBase === undefined ? '' : ' (relative)';
  let ranges = 0;
  for (; r.remaining >= 8; ranges++) {
    const [left, right] = [r.i32(), r.i32()].map((edge) => past(edge, ackBase ?? 0) >>> 0);
    r.add(f.sack_le, left, r.pos - 8, 4)?.setLabel(`left edge = ${left}${suffix}`);
    r.add(f.sack_re, right, r.pos - 4, 4)?.setLabel(`right edge = ${right}${suffix}`);
    r.parent?.append(` ${left}-${right}`);
    p.info?.append(` SLE=${left} SRE=${right}`);
  }
  r.add(f['sack.count'], ranges);
}

const OPTIONS: Readonly<Record<number, Option>> = {
  0: { field: f.eol },
  1: { field: f.nop },
  2: {
    field: f.mss,
    read(r, p) {
      const size = r.read(f.mss_val);
      r.parent?.append(`: ${size} bytes`);
      p.info?.append(` MSS=${size}`);
    },
  },
  3: {
    field: f.wscale,
    read(r, p) {
      const shift = Math.min(r.read(f['wscale.shift']), LARGEST_SCALE);
      r.add(f['wscale.multiplier'], 1 << shift, r.pos - 1, 1);
      r.parent?.append(`: ${shift} (multiply by ${1 << shift})`);
      p.info?.append(` WS=${1 << shift}`);
    },
  },
  4: { field: f.sack_perm, read: (_, p) => p.info?.append(' SACK_PERM') },
  5: { field: f.sack, read: readSack },
  8: {
    field: f.timestamp,
    read(r, p) {
      const value = r.read(f['timestamp.tsval']);
      const echo = r.read(f['timestamp.tsecr']);
      r.parent?.append(`: TSval ${value}, TSecr ${echo}`);
      if (p.info && !p.preference(prefs.ignore_tcp_timestamps)) p.info.append(` TSval=${value} TSecr=${echo}`);
    },
  },
};
const UNKNOWN: Option = { field: f.unknown, read: (r) => r.remaining > 0 && r.show(f['unknown.payload']) };

/** The length of the option at `offset`, or 0 if it does not fit before `end`. */
function optionLength(r: Reader, offset: number, end: number): number {
  if (r.u8At(offset) <= OptionKind.nop) return 1;
  const length = offset + 1 < end ? r.u8At(offset + 1) : 0;
  return length >= 2 && offset + length <= end ? length : 0;
}

/** `ackBase` is what selective acknowledgments count from, if numbers are relative. */
export function showOptions(r: Reader, p: Packet, ackBase: number | undefined): void {
  const all = r.open(f.all, r.available);
  while (r.remaining > 0) {
    const kind = r.u8At();
    const length = optionLength(r, r.pos, r.length);
    if (length === 0) {
      r.expertNote(f.invalidLength, `${KINDS[kind] ?? `Unknown (${hex(kind, 2)})`} (invalid length)`);
      break;
    }
    const body = r.take(length);
    const { field, read } = OPTIONS[kind] ?? UNKNOWN;
    body.open(field, length);
    all?.append(`, ${field.title.slice('TCP Option - '.length)}`);
    body.read(f.kind);
    if (length > 1) body.read(f.length);
    read?.(body, p, ackBase);
    body.close();
  }
  r.close();
}

/** Takes from the options what the analysis needs, whether or not they are shown. `r` is the whole segment. */
export function learnFromOptions(r: Reader, { segment, sender }: Exchange): number | undefined {
  const end = Math.min(segment.headerLength, r.captured);
  let scale: number | undefined;
  sender.sack = undefined;
  for (let at = 20, length = 1; at < end && length > 0; at += length) {
    const kind = r.u8At(at);
    length = kind === OptionKind.end ? 0 : optionLength(r, at, end);
    if (kind === OptionKind.scale && length === 3) scale = Math.min(r.u8At(at + 2), LARGEST_SCALE);
    if (kind === OptionKind.sack && length >= 10) {
      sender.sack = Array.from({ length: ((length - 2) >> 3) * 2 }, (_, edge) => r.i32At(at + 2 + edge * 4));
    }
  }
  return scale;
}
