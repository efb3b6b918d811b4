import {
  type Address,
  bool,
  bytes,
  ether,
  expert,
  type Field,
  fields,
  frameNumber,
  hex,
  hexBytes,
  ipv4,
  type Packet,
  pref,
  preferences,
  protocol,
  type Reader,
  sharedFact,
  type Time,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { ETHERTYPES, EtherType } from './ethertypes.ts';
import { HARDWARE_TYPES, HardwareType } from './hardware-types.ts';

const Opcode = {
  request: 1,
  reply: 2,
  reverseRequest: 3,
  reverseReply: 4,
  inverseRequest: 8,
  inverseReply: 9,
} as const;
const OPCODES: Readonly<Record<number, string>> = {
  0: 'reserved',
  1: 'request',
  2: 'reply',
  3: 'reverse request',
  4: 'reverse reply',
  5: 'drarp request',
  6: 'drarp reply',
  7: 'drarp error',
  8: 'inverse request',
  9: 'inverse reply',
  10: 'arp nak',
};
const generated = { generated: true };

const f = fields('arp', {
  'hw.type': u16('Hardware type', { labels: HARDWARE_TYPES }),
  'proto.type': u16('Protocol type', { base: 'hex', labels: ETHERTYPES }),
  'hw.size': u8('Hardware size'),
  'proto.size': u8('Protocol size'),
  opcode: u16('Opcode', { labels: OPCODES }),
  isgratuitous: bool('Is gratuitous', generated),
  isprobe: bool('Is probe', generated),
  isannouncement: bool('Is announcement', generated),
  'duplicate-address-frame': frameNumber('Frame showing earlier use of IP address'),
  'seconds-since-duplicate-address-frame': u32('Seconds since earlier frame seen', generated),
  'duplicate-address-detected': expert('warning', 'sequence', 'Duplicate IP address configured'),
  'packet-storm-detected': expert('note', 'sequence', 'ARP packet storm detected'),
});

type EndFields = {
  hw: Field<Uint8Array>;
  hw_mac: Field<Address>;
  proto: Field<Uint8Array>;
  proto_ipv4: Field<Address>;
};

function endFields(prefix: string, who: string): EndFields {
  return fields(prefix, {
    hw: bytes(`${who} hardware address`),
    hw_mac: ether(`${who} MAC address`),
    proto: bytes(`${who} protocol address`),
    proto_ipv4: ipv4(`${who} IP address`),
  });
}
const senderFields = endFields('arp.src', 'Sender');
const targetFields = endFields('arp.dst', 'Target');

const prefs = preferences('arp', {
  detect_duplicate_ips: pref.toggle('Point out an IP address that two machines claim', true),
  detect_request_storms: pref.toggle('Point out bursts of requests', false),
  detect_storm_number_of_packets: pref.integer('The most requests that are not yet a burst', 30),
  detect_storm_period: pref.integer('The milliseconds within which they are counted', 100),
});

interface Layout {
  readonly hardwareSize: number;
  readonly protocolSize: number;
  readonly isEther: boolean;
  readonly isIp: boolean;
}

/** The addresses of one end, as text. */
interface End {
  readonly hardware: string;
  readonly protocol: string;
}

const NO_MAC = '00:00:00:00:00:00';
const BROADCAST = 'ff:ff:ff:ff:ff:ff';
const NO_IP = '0.0.0.0';

function endAt(r: Reader, offset: number, { hardwareSize, protocolSize, isEther, isIp }: Layout): End {
  const other = (at: number, size: number): string => hexBytes(r.bytesAt(at, size)) || '<No address>';
  return {
    hardware: isEther ? r.etherAt(offset).toString() : other(offset, hardwareSize),
    protocol: isIp ? r.ipv4At(offset + hardwareSize).toString() : other(offset + hardwareSize, protocolSize),
  };
}

function showEnd(r: Reader, end: EndFields, { hardwareSize, protocolSize, isEther, isIp }: Layout): void {
  if (hardwareSize > 0) r.show(isEther ? end.hw_mac : end.hw, hardwareSize);
  if (protocolSize > 0) r.show(isIp ? end.proto_ipv4 : end.proto, protocolSize);
}

function summary(opcode: number, sender: End, target: End): string {
  switch (opcode) {
    case Opcode.request:
      return `Who has ${target.protocol}? Tell ${sender.protocol}`;
    case Opcode.reverseRequest:
    case Opcode.inverseRequest:
      return `Who is ${target.hardware}? Tell ${sender.hardware}`;
    case Opcode.reverseReply:
      return `${target.hardware} is at ${target.protocol}`;
    case Opcode.inverseReply:
      return `${sender.hardware} is at ${sender.protocol}`;
    default:
      return opcode === Opcode.reply
        ? `${sender.protocol} is at ${sender.hardware}`
        : `Unknown ARP opcode ${hex(opcode, 4)}`;
  }
}

/** Names the special uses of RFC 5227. */
function describe(r: Reader, p: Packet, opcode: number, sender: End, target: End): void {
  const isRequest = opcode === Opcode.request;
  const isGratuitous = (isRequest || opcode === Opcode.reply) && sender.protocol === target.protocol;
  const isUnaddressed = isRequest && target.hardware === NO_MAC;
  let kind = OPCODES[opcode] ?? `opcode ${hex(opcode, 4)}`;
  if (isGratuitous) r.add(f.isgratuitous, true);
  if (isGratuitous && isUnaddressed) {
    kind = 'ARP Announcement';
    r.add(f.isannouncement, true);
    p.info?.set(`ARP Announcement for ${target.protocol}`);
  } else if (isGratuitous) {
    kind += '/gratuitous ARP';
    p.info?.set(`Gratuitous ARP for ${target.protocol} (${isRequest ? 'Request' : 'Reply'})`);
  } else if (isUnaddressed && sender.protocol === NO_IP) {
    kind = 'ARP Probe';
    r.add(f.isprobe, true);
    p.info?.set(`Who has ${target.protocol}? (ARP Probe)`);
  } else {
    p.info?.set(summary(opcode, sender, target));
  }
  p.root?.append(` (${kind})`);
}

const owners = sharedFact<string, { hardware: string; frame: number; seconds: number }>('arp owners');

function checkOwner(r: Reader, p: Packet, { hardware, protocol: address }: End): void {
  if (address === NO_IP || hardware === NO_MAC || hardware === BROADCAST) return;
  const earlier = owners.get(p, address);
  if (!earlier || earlier.hardware === hardware) {
    owners.set(p, address, { hardware, frame: p.number, seconds: p.time.seconds });
    return;
  }
  r.enter(p.tree.top);
  const label = `Duplicate IP address detected for ${address} (${hardware}) - also in use by ${earlier.hardware} (frame ${earlier.frame})`;
  r.enter(r.note(label, 0)?.generated());
  const item = r.add(f['duplicate-address-frame'], earlier.frame);
  r.expert(f['duplicate-address-detected'], item, `Duplicate IP address configured (${address})`);
  r.add(f['seconds-since-duplicate-address-frame'], (p.time.seconds - earlier.seconds) >>> 0);
  r.close();
  r.close();
  p.info?.append(` (duplicate use of ${address} detected!)`);
}

/** There is one, of all senders together. */
const bursts = sharedFact<0, { requests: number; since: Time }>('arp burst');

function checkStorm(r: Reader, p: Packet): void {
  const burst = bursts.get(p, 0);
  const most = p.preference(prefs.detect_storm_number_of_packets);
  const period = p.preference(prefs.detect_storm_period);
  const gap = burst ? p.time.minus(burst.since).wholeMilliseconds : -1;
  if (!burst || gap < 0 || gap > period) bursts.set(p, 0, { requests: 1, since: p.time });
  else if (burst.requests < most) bursts.set(p, 0, { ...burst, requests: burst.requests + 1 });
  else {
    bursts.set(p, 0, { requests: 0, since: p.time });
    r.expertNote(f['packet-storm-detected'], `ARP packet storm detected (${most} packets in < ${period} ms)`, 0, 0);
  }
}

/** Address Resolution Protocol, RFC 826, with its reverse and inverse forms. */
export const arp = protocol({
  name: 'arp',
  title: 'Address Resolution Protocol',
  column: 'ARP',
  short: 'ARP/RARP',
  fields: [f, senderFields, targetFields],
  preferences: prefs,
  joins: { ethertype: [EtherType.arp, 0x8035], 'gre.proto': [EtherType.arp] },
  dissect(r, p) {
    const hardware = r.read(f['hw.type']);
    const type = r.read(f['proto.type']);
    const hardwareSize = r.read(f['hw.size']);
    const protocolSize = r.read(f['proto.size']);
    const opcode = r.read(f.opcode);
    const isEther = (hardware === HardwareType.ethernet || hardware === HardwareType.ieee802) && hardwareSize === 6;
    const layout = { hardwareSize, protocolSize, isEther, isIp: type === EtherType.ipv4 && protocolSize === 4 };
    const endSize = hardwareSize + protocolSize;
    r.limit(r.pos + 2 * endSize);
    p.root?.setLength(r.captured);
    if (opcode === Opcode.reverseRequest || opcode === Opcode.reverseReply) p.column?.set('RARP');
    if (opcode === Opcode.inverseRequest || opcode === Opcode.inverseReply) p.column?.set('Inverse ARP');
    const sender = endAt(r, r.pos, layout);
    const target = endAt(r, r.pos + endSize, layout);
    describe(r, p, opcode, sender, target);
    showEnd(r, senderFields, layout);
    showEnd(r, targetFields, layout);
    if (opcode === Opcode.request && p.preference(prefs.detect_request_storms)) checkStorm(r, p);
    if (!isEther || !layout.isIp || opcode > Opcode.reply || !p.preference(prefs.detect_duplicate_ips)) return;
    checkOwner(r, p, sender);
    if (opcode === Opcode.reply) checkOwner(r, p, target);
  },
});
