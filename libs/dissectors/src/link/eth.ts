import {
  type Address,
  bytes,
  ether,
  expert,
  type Field,
  fields,
  flag,
  interest,
  type Packet,
  protocol,
  type Reader,
  string,
  u16,
  u24,
  variant,
} from '@dorsal/epan';
import { ETHERTYPES } from './ethertypes.ts';

const HEADER = 14;
const LONGEST_802_3_PAYLOAD = 1500;
const SHORTEST_FRAME = 60;

interface AddressFields {
  readonly address: Field<Address>;
  readonly resolved: Field<string>;
  readonly oui: Field<number>;
  readonly vendor: Field<string>;
  readonly lg: Field<boolean>;
  readonly ig: Field<boolean>;
  readonly [key: string]: Field;
}

function addressFields(name: string, title: string, bitPrefix: string = name): AddressFields {
  const hidden = { hidden: true, generated: true };
  const bit = { size: 3, hidden: bitPrefix === 'eth' };
  const scope = [
    'Locally administered address (this is NOT the factory default)',
    'Globally unique address (factory default)',
  ] as const;
  const reach = ['Group address (multicast/broadcast)', 'Individual address (unicast)'] as const;
  return fields(name, {
    address: ether(title, { name }),
    resolved: string(`${title} (resolved)`, { name: `${name}_resolved`, ...hidden }),
    oui: u24(`${title} OUI`, { base: 'oui', ...hidden }),
    vendor: string(`${title} OUI (resolved)`, { name: `${name}.oui_resolved`, ...hidden }),
    lg: flag('LG bit', 0x020000, scope, { name: `${bitPrefix}.lg`, ...bit }),
    ig: flag('IG bit', 0x010000, reach, { name: `${bitPrefix}.ig`, ...bit }),
  });
}

const destination = addressFields('eth.dst', 'Destination');
const source = addressFields('eth.src', 'Source');
const either = addressFields('eth.addr', 'Address', 'eth');

const f = fields('eth', {
  type: u16('Type', { base: 'hex', labels: ETHERTYPES }),
  len: u16('Length'),
  padding: bytes('Padding', { needsAllLayers: true }),
  trailer: bytes('Trailer', { needsAllLayers: true }),
  src_not_group: expert(
    'warning',
    'protocol',
    'Source MAC must not be a group address: IEEE 802.3-2002, Section 3.2.3(b)',
  ),
});

const anyAddress = interest(destination, source, either, f.src_not_group);

function showNames(r: Reader, p: Packet, of: AddressFields, address: Address): void {
  if (p.wants(of.resolved)) r.add(of.resolved, p.names.short(address), r.pos, 6);
  const oui = r.peek(of.oui);
  const vendor = p.wants(of.vendor) ? p.names.vendor(oui) : undefined;
  if (vendor !== undefined) r.add(of.vendor, vendor, r.pos, 6);
}

function showAddress(r: Reader, p: Packet, end: AddressFields, address: Address): void {
  r.enter(r.add(end.address, address, r.pos, 6));
  showNames(r, p, end, address);
  r.add(either.address, address, r.pos, 6);
  showNames(r, p, either, address);
  r.peek(end.lg);
  r.peek(either.lg);
  if (r.peek(end.ig) && end === source) r.expert(f.src_not_group, r.last);
  r.peek(either.ig);
  r.skip(6).close();
}

function showTrailer(r: Reader): void {
  const padding = Math.min(SHORTEST_FRAME - r.pos, r.available);
  if (padding > 0 && r.bytesAt(r.pos, padding).every((byte) => byte === 0)) r.show(f.padding, padding);
  if (r.available > 0) r.show(f.trailer);
}

function dissect(r: Reader, p: Packet): void {
  const dst = r.etherAt(0);
  const src = r.etherAt(6);
  const type = r.u16At(12);
  const isLength = type <= LONGEST_802_3_PAYLOAD;
  p.setLinkAddresses(src, dst);
  p.info?.set(isLength ? 'IEEE 802.3 Ethernet ' : 'Ethernet II');
  p.root?.setLength(HEADER);
  p.root?.setLabel(
    isLength ? 'IEEE 802.3 Ethernet ' : `Ethernet II, Src: ${p.names.long(src)}, Dst: ${p.names.long(dst)}`,
  );
  if (p.wantsAny(anyAddress)) {
    showAddress(r, p, destination, dst);
    showAddress(r, p, source, src);
  }
  r.seek(12).read(isLength ? f.len : f.type);
  if (isLength) {
    const payload = r.take(type);
    if (!p.call('llc', payload)) p.call('data', payload);
  } else {
    p.call('ethertype', r, type);
    r.skip(p.callee?.length ?? r.remaining);
  }
  if (p.wants(f.padding) || p.wants(f.trailer)) showTrailer(r);
}

/** Ethernet II and IEEE 802.3. */
export const eth = protocol({
  name: 'eth',
  title: 'Ethernet',
  column: 'Ethernet',
  fields: [f, destination, source, either],
  joins: { wtap_encap: [1], ethertype: [0x6558] },
  calls: ['ethertype', 'llc', 'data'],
  dissect,
});

/** For tunnels, whose frames never end in a frame check sequence. */
export const ethWithoutFcs = variant(eth, { name: 'eth_withoutfcs', dissect });
