import {
  bytes,
  fields,
  flag,
  ipv4,
  ONE_MORE_SEGMENT,
  obeySwitch,
  type Packet,
  preferences,
  protocol,
  type Reader,
  reassemblySwitch,
  string,
  u8,
  u16,
  u24,
} from '@dorsal/epan';
import { showNetbiosName } from '../../naming/netbios-name.ts';

const Type = { message: 0, request: 0x81, positive: 0x82, negative: 0x83, retarget: 0x84, keepAlive: 0x85 } as const;
const TYPES: Readonly<Record<number, string>> = {
  [Type.message]: 'Session message',
  [Type.request]: 'Session request',
  [Type.positive]: 'Positive session response',
  [Type.negative]: 'Negative session response',
  [Type.retarget]: 'Retarget session response',
  [Type.keepAlive]: 'Session keep-alive',
};
const ERRORS: Readonly<Record<number, string>> = {
  128: 'Not listening on called name',
  129: 'Not listening for calling name',
  130: 'Called name not present',
  131: 'Called name present, but insufficient resources',
  143: 'Unspecified error',
};
const HEADER = 4;
/** SMB without NetBIOS keeps the header, with a longer length in place of the flags. */
const DIRECT_PORT = 445;
const EXTEND = 1;
/** The shortest and the longest body of each type. */
const LENGTHS: Readonly<Record<number, readonly [number, number]>> = {
  [Type.message]: [1, 0xffffff],
  [Type.request]: [2, 256],
  [Type.positive]: [0, 0],
  [Type.negative]: [1, 1],
  [Type.retarget]: [6, 6],
  [Type.keepAlive]: [0, 0],
};

const f = fields('nbss', {
  type: u8('Message Type', { base: 'hex', labels: TYPES }),
  flags: u8('Flags', {
    base: 'hex',
    bits: { 'flags.e': flag('Extend', EXTEND, ['Add 65536 to length', 'Add 0 to length']) },
  }),
  length: u24('Length'),
  error_code: u8('Error code', { base: 'hex', labels: ERRORS }),
  retarget_ip_address: ipv4('Retarget IP address'),
  retarget_port: u16('Retarget port'),
  continuation_data: bytes('Continuation data'),
  called_name: string('Called name'),
  calling_name: string('Calling name'),
});

function isDirect(r: Reader, p: Packet): boolean {
  return (
    p.srcPort === DIRECT_PORT ||
    p.dstPort === DIRECT_PORT ||
    (r.u8At() === Type.message && r.startsWith('SMB', r.pos + HEADER + 1))
  );
}

function startsMessage(r: Reader, direct: boolean): boolean {
  if (r.available < HEADER || (!direct && r.u8At(1) > EXTEND)) return false;
  const range = LENGTHS[r.u8At(0)];
  const length = r.u24At(1);
  return range !== undefined && length >= range[0] && length <= range[1];
}

function dissectMessage(r: Reader, p: Packet, direct: boolean): void {
  const { info } = p;
  p.openRoot(r, r.captured);
  const type = r.read(f.type);
  if (direct) {
    r.show(f.length);
  } else {
    r.show(f.flags);
    r.add(f.length, r.u24At(1) & 0x1ffff, r.pos, 2);
    r.skip(2);
  }
  if (type === Type.request) {
    const called = showNetbiosName(r, f.called_name);
    const calling = showNetbiosName(r, f.calling_name);
    info?.append(`, to ${called} from ${calling}`);
  } else if (type === Type.negative) {
    const code = r.read(f.error_code);
    info?.append(`, ${ERRORS[code] ?? `Unknown (${code.toString(16)})`}`);
  } else if (type === Type.retarget) {
    r.showAll(f.retarget_ip_address, f.retarget_port);
  } else if (type === Type.message && !p.guess('netbios', r)) {
    p.call('data', r);
  }
}

const prefs = preferences('nbss', { desegment_nbss_commands: reassemblySwitch() });

/** The NetBIOS session service, RFC 1002, and the direct transport of SMB that borrows its header. */
export const nbss = protocol({
  name: 'nbss',
  title: 'NetBIOS Session Service',
  fields: f,
  ownRoot: true,
  preferences: prefs,
  joins: { 'tcp.port': [139, DIRECT_PORT] },
  guesses: ['netbios'],
  calls: ['data'],
  dissect(r, p) {
    obeySwitch(r, p, prefs.desegment_nbss_commands);
    p.column?.set('NBSS');
    p.info?.clear();
    const direct = isDirect(r, p);
    if (!startsMessage(r, direct)) {
      p.info?.set('NBSS Continuation Message');
      p.openRoot(r);
      r.show(f.continuation_data);
      return;
    }
    p.info?.set(TYPES[r.u8At(0)]);
    while (r.remaining > 0) {
      if (r.available < HEADER && r.waitFor(ONE_MORE_SEGMENT)) return;
      const length = HEADER + (r.u24At(r.pos + 1) & (direct ? 0xffffff : 0x1ffff));
      if (r.available < length && r.waitFor(length - r.available)) return;
      const message = r.take(length);
      message.stream = undefined;
      if (!p.isolate(message, () => dissectMessage(message, p, direct))) return;
    }
  },
});
