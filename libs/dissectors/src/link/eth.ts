import {
  type Address,
  bytes,
  ether,
  expert,
  type Field,
  fields,
  flag,
  hex,
  interest,
  type Packet,
  protocol,
  type Reader,
  string,
  u16,
  u24,
  variant,
} from '@dorsal/epan';
import { ETHERTYPES, EtherType, LONGEST_802_3_PAYLOAD } from './ethertypes.ts';
import {
  ethPreferences,
  type Fcs,
  fcsFields,
  handOverByType,
  handOverFrame,
  paddingFields,
  withFixedTrailer,
} from './payload.ts';

const HEADER = 14;
const TYPE_AT = 12;
const LOWEST_TYPE = 0x600;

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
  length: u16('Length', { name: 'eth.len' }),
  invalid_lentype: u16('Invalid length/type', { base: 'hex_dec' }),
  'invalid_lentype.expert': expert('warning', 'protocol', 'Invalid length/type'),
  pastEnd: expert('error', 'malformed', 'Length field value goes past the end of the payload', {
    name: 'eth.len.past_end',
  }),
  trailer: bytes('Trailer', { needsAllLayers: true }),
  src_not_group: expert(
    'warning',
    'protocol',
    'Source MAC must not be a group address: IEEE 802.3-2002, Section 3.2.3(b)',
  ),
});

const anyAddress = interest(destination, source, either, f.src_not_group);
const anyHidden = interest(...anyAddress.fields.filter(({ options }) => options.hidden));
const anyOfHeader = interest(...anyAddress.fields, f.type);

function showNames(r: Reader, p: Packet, of: AddressFields, address: Address): void {
  if (p.wants(of.resolved)) r.add(of.resolved, p.names.short(address), r.pos, 6);
  const oui = r.peek(of.oui);
  const vendor = p.wants(of.vendor) ? p.names.vendor(oui) : undefined;
  if (vendor !== undefined) r.add(of.vendor, vendor, r.pos, 6);
}

function showAddress(r: Reader, p: Packet, end: AddressFields, address: Address): void {
  r.enter(r.add(end.address, address, r.pos, 6));
  if (end === source && address.byteAt(0) & 1) r.expert(f.src_not_group);
  const hasHidden = p.wantsAny(anyHidden);
  if (hasHidden) showNames(r, p, end, address);
  r.add(either.address, address, r.pos, 6);
  if (hasHidden) showNames(r, p, either, address);
  const oui = address.a >>> 8;
  r.addUnit(end.lg, oui, r.pos, 3);
  if (hasHidden) r.addUnit(either.lg, oui, r.pos, 3);
  r.addUnit(end.ig, oui, r.pos, 3);
  if (hasHidden) r.addUnit(either.ig, oui, r.pos, 3);
  r.skip(6).close();
}

function showInvalidType(r: Reader, p: Packet): void {
  const type = r.read(f.invalid_lentype);
  const message = `Invalid length/type: ${hex(type, 4)} (${type})`;
  r.expert(f['invalid_lentype.expert'], r.last, message);
  p.info?.set(`Ethernet Unknown: ${message}`);
  p.call('data', r);
}

/** The columns still get the addresses that were captured. */
function showCutHeader(r: Reader, p: Packet, dst: Address): void {
  p.dst = p.linkDst = dst;
  p.src = p.linkSrc = r.etherAt(6);
}

/** IP sets addresses of its own, so a run that skips protocols seldom needs the link's. */
function passOn(r: Reader, p: Packet): boolean {
  if (p.session.demand.everything || r.captured < HEADER || p.wantsAny(anyOfHeader)) return false;
  const type = r.u16At(TYPE_AT);
  if ((type !== EtherType.ipv4 && type !== EtherType.ipv6) || !p.dispatcher.passThrough('ethertype', type))
    return false;
  r.seek(HEADER);
  return true;
}

function dissectFrame(r: Reader, p: Packet, fcs: Fcs): void {
  const dst = r.etherAt(0);
  if (r.captured < HEADER) showCutHeader(r, p, dst);
  const src = r.etherAt(6);
  const type = r.u16At(TYPE_AT);
  const isLength = type <= LONGEST_802_3_PAYLOAD && type !== 0;
  const isInvalid = type > LONGEST_802_3_PAYLOAD && type < LOWEST_TYPE;
  const kind = isLength ? 'IEEE 802.3 Ethernet ' : isInvalid ? 'Ethernet Unknown' : 'Ethernet II';
  p.setLinkAddresses(src, dst);
  p.info?.set(kind);
  p.root?.setLength(HEADER).setLabel(isLength ? kind : `${kind}, Src: ${p.names.long(src)}, Dst: ${p.names.long(dst)}`);
  if (p.wantsAny(anyAddress)) {
    showAddress(r, p, destination, dst);
    showAddress(r, p, source, src);
  }
  r.seek(TYPE_AT);
  if (isInvalid) showInvalidType(r, p);
  else if (type === 0) handOverByType(r, p, r.read(f.type), f.trailer, fcs);
  else handOverFrame(r, p, f, fcs);
}

function dissectBeforeTrailer(r: Reader, p: Packet, length: number, fcs: Fcs): void {
  withFixedTrailer(r, p, f.trailer, length, fcs, () => dissectFrame(r, p, 'no'));
}

/** Only the outermost frame can have the check sequence that the capture file speaks of. */
function fcsOf(r: Reader, p: Packet): Fcs {
  const { fcsLength, start } = p.record;
  if (fcsLength >= 0 && r.base === start) return fcsLength > 0 ? 'yes' : 'no';
  const setting = p.preference(ethPreferences.fcs);
  return setting === 'heuristic' ? 'maybe' : setting === 'always' ? 'yes' : 'no';
}

/** Ethernet II and IEEE 802.3. */
export const eth = protocol({
  name: 'eth',
  title: 'Ethernet',
  column: 'Ethernet',
  fields: [f, destination, source, either, paddingFields, fcsFields],
  preferences: ethPreferences,
  joins: { wtap_encap: [1] },
  calls: ['ethertype', 'llc', 'data'],
  dissect(r, p) {
    const fcs = fcsOf(r, p);
    const trailer = p.preference(ethPreferences.trailer_length);
    if (trailer > 0 && trailer + HEADER <= r.length) dissectBeforeTrailer(r, p, trailer, fcs);
    else if (fcs === 'yes' || !passOn(r, p)) dissectFrame(r, p, fcs);
  },
});

/** For tunnels, whose frames never end in a frame check sequence. */
export const ethWithoutFcs = variant(eth, {
  name: 'eth_withoutfcs',
  joins: { ethertype: [0x6558], 'ip.proto': [143], 'gre.proto': [0x6400, 0x6558], 'sll.ltype': [3] },
  dissect: (r, p) => dissectFrame(r, p, 'no'),
});

export const ethWithFcs = variant(eth, { name: 'eth_withfcs', dissect: (r, p) => dissectFrame(r, p, 'yes') });
