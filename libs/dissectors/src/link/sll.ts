import {
  Address,
  bytes,
  ether,
  fields,
  ipv4,
  type Packet,
  protocol,
  type Reader,
  u16,
  u32,
  variant,
} from '@dorsal/epan';
import { ETHERTYPES } from './ethertypes.ts';
import { HARDWARE_TYPES, HardwareType } from './hardware-types.ts';
import { handOverByType, paddingFields } from './payload.ts';

const ADDRESS_ROOM = 8;
const HIGHEST_LINUX_TYPE = 1536;
const PACKET_TYPES = ['Unicast to us', 'Broadcast', 'Multicast', 'Unicast to another host', 'Sent by us'];
const LINUX_TYPES = {
  1: 'Raw 802.3',
  3: 'Ethernet',
  4: '802.2 LLC',
  7: 'PPP (HDLC)',
  12: 'CAN',
  13: 'CAN FD',
  246: 'IEEE 802.15.4',
};

const f = fields('sll', {
  pkttype: u16('Packet type', { labels: PACKET_TYPES }),
  hatype: u16('Link-layer address type', { labels: HARDWARE_TYPES }),
  halen: u16('Link-layer address length'),
  'src.eth': ether('Source'),
  'src.ipv4': ipv4('Source'),
  'src.other': bytes('Source'),
  unused: bytes('Unused'),
  ltype: u16('Protocol', { base: 'hex', labels: LINUX_TYPES }),
  gretype: u16('Protocol', {
    base: 'hex',
    labels: { 2048: 'IP', 2054: 'ARP', 25944: 'Transparent Ethernet bridging', 34525: 'IPv6' },
  }),
  etype: u16('Protocol', { base: 'hex', labels: ETHERTYPES }),
  ifindex: u32('Interface index'),
  trailer: bytes('Trailer', { needsAllLayers: true }),
});

function readSource(r: Reader, p: Packet, length: number): void {
  const room = r.take(ADDRESS_ROOM);
  if (length === 6 || length === 4)
    p.setLinkAddresses(room.read(length === 6 ? f['src.eth'] : f['src.ipv4']), Address.none);
  else if (length > 0) room.show(f['src.other'], Math.min(length, ADDRESS_ROOM));
  if (room.remaining > 0) room.show(f.unused, room.remaining);
}

function showProtocol(r: Reader, hardware: number): number {
  const isLinuxType = r.u16At() <= HIGHEST_LINUX_TYPE;
  return r.read(hardware === HardwareType.gre ? f.gretype : isLinuxType ? f.ltype : f.etype);
}

function handOver(r: Reader, p: Packet, hardware: number, type: number): void {
  p.root?.setLength(r.pos);
  if (hardware !== HardwareType.gre && type > HIGHEST_LINUX_TYPE) handOverByType(r, p, type, f.trailer);
  else if (!p.dispatch(hardware === HardwareType.gre ? 'gre.proto' : 'sll.ltype', type, r)) p.call('data', r);
}

/** The header that libpcap makes up on Linux, as for the `any` interface. */
export const sll = protocol({
  name: 'sll',
  title: 'Linux cooked-mode capture',
  column: 'SLL',
  fields: [f, paddingFields],
  joins: { wtap_encap: [25] },
  tables: ['sll.ltype', 'gre.proto'],
  calls: ['ethertype', 'data'],
  dissect(r, p) {
    p.root?.setLabel('Linux cooked capture v1');
    const kind = r.read(f.pkttype);
    p.info?.set(PACKET_TYPES[kind] ?? `Unknown (${kind})`);
    const hardware = r.read(f.hatype);
    readSource(r, p, r.read(f.halen));
    handOver(r, p, hardware, showProtocol(r, hardware));
  },
});

export const sll2 = variant(sll, {
  name: 'sll_v2',
  joins: { wtap_encap: [210] },
  dissect(r, p) {
    p.root?.setLabel('Linux cooked capture v2');
    const type = showProtocol(r, r.u16At(8));
    r.skip(2).show(f.ifindex);
    const hardware = r.read(f.hatype);
    const kind = r.read(f.pkttype, 1);
    p.info?.set(PACKET_TYPES[kind] ?? `Unknown (${kind})`);
    readSource(r, p, r.read(f.halen, 1));
    handOver(r, p, hardware, type);
  },
});
