/** Multi-part messages (RFC 4884) with their objects: RFC 4950, RFC 5837 and RFC 8335. */
import {
  bytes,
  checksumStatus,
  expert,
  type Field,
  fields,
  flag,
  internetChecksum,
  ipv4,
  ipv6,
  none,
  type Reader,
  readChecksum,
  SET,
  string,
  u8,
  u16,
  u24,
  u32,
} from '@dorsal/epan';
import { ADDRESS_FAMILIES, AddressFamily } from '../address-families.ts';

const OBJECT_HEADER = 4;
const Class = { mpls: 1, information: 2, identification: 3 } as const;
const Has = { index: 8, address: 4, name: 2, mtu: 1 } as const;
const PRESENT = ['Present', 'Not Present'] as const;
const ROLES = [
  'IP interface upon which datagram arrived',
  'sub-IP component of an IP interface upon which datagram arrived',
  'IP interface through which datagram would be forwarded',
  'IP next-hop to which datagram would be forwarded',
];
const IDENTIFIED_BY = [
  'Reserved',
  'Identifies Interface By Name',
  'Identifies Interface By Index',
  'Identifies Interface By Address',
];

const f = fields('icmp', {
  ext: none('ICMP Extensions', { label: () => 'ICMP Multi-Part Extensions' }),
  'ext.version': u8('Version'),
  'ext.res': u16('Reserved', { base: 'hex', mask: 0x0fff }),
  'ext.length': u16('Length'),
  'ext.class': u8('Class', {
    labels: { 1: 'MPLS Label Stack Class', 2: 'Interface Information Object', 3: 'Interface Identification Object' },
  }),
  'ext.ctype': u8('C-Type'),
  'ext.data': bytes('Data'),
  reserved: bytes('Reserved'),
  'mpls.label': u24('Label', { mask: 0xfffff0 }),
  'mpls.exp': u24('Experimental', { mask: 0x0e }),
  'mpls.s': flag('Stack bit', 1, SET, { size: 3 }),
  'mpls.ttl': u8('Time to live'),
});

const information = fields('icmp.int_info', {
  contents: u8('C-Type', {
    name: 'icmp.ext.ctype',
    summary: 'set',
    bits: {
      role: u8('Interface Role', { mask: 0xc0, labels: ROLES }),
      reserved: u8('Reserved', { mask: 0x30 }),
      ifindex: flag('ifIndex', Has.index),
      ipaddr: flag('IP Address', Has.address, PRESENT),
      name_present: flag('Interface Name', Has.name, PRESENT),
      mtu_present: flag('MTU', Has.mtu, PRESENT),
    },
  }),
  index: u32('Interface Index'),
  afi: u16('Address Family Identifier'),
  ipv4: ipv4('Source'),
  ipv6: ipv6('Source'),
  ipunknown: bytes('Source'),
  name_length: u8('Name Length'),
  name: string('Name'),
  mtu: u32('Maximum Transmission Unit'),
});

const identity = fields('icmp.int_ident', {
  name: string('Name'),
  index: u32('Interface Index'),
  afi: u16('Address Family Identifier', { labels: ADDRESS_FAMILIES }),
  addr_length: u8('Address Length'),
  reserved: bytes('Reserved', { size: 1 }),
  ipv4: ipv4('Address'),
  ipv6: ipv6('Address'),
  address: bytes('Address'),
});

const checksum = fields('icmp.ext.checksum', {
  value: u16('Checksum', { name: 'icmp.ext.checksum', base: 'hex' }),
  status: checksumStatus(),
  bad: expert('warning', 'checksum', 'Bad checksum', { name: 'icmp.ext.checksum_bad' }),
});

export const extensionFields = [f, information, identity, checksum];

export type ProbeFields = Record<
  'req.res' | 'req.local' | `rsp.${'state' | 'res' | 'active' | 'ipv4' | 'ipv6'}`,
  Field
>;

/** The last header byte of an extended echo. */
export function probeFields(prefix: string): ProbeFields {
  return fields(prefix, {
    'req.res': u8('Reserved', { base: 'hex', mask: 0xfe }),
    'req.local': flag('Local bit', 1, SET),
    'rsp.state': u8('State', {
      mask: 0xe0,
      labels: ['Reserved', 'Incomplete', 'Reachable', 'Stale', 'Delay', 'Probe', 'Failed'],
    }),
    'rsp.res': u8('Reserved', { base: 'hex', mask: 0x18 }),
    'rsp.active': flag('Active bit', 4, SET),
    'rsp.ipv4': flag('IPv4 bit', 2, SET),
    'rsp.ipv6': flag('IPv6 bit', 1, SET),
  });
}

export const PROBE_RESULTS: readonly string[] = [
  'No error',
  'Malformed Query',
  'No Such Interface',
  'No Such Table Entry',
  'Multiple Interfaces Satisfy Query',
];

export function showProbe(r: Reader, probe: ProbeFields, isRequest: boolean): void {
  if (isRequest) r.showBits(probe['req.res'], probe['req.local']);
  else r.showBits(probe['rsp.state'], probe['rsp.res'], probe['rsp.active'], probe['rsp.ipv4'], probe['rsp.ipv6']);
  if (isRequest && r.remaining > 0) showExtensions(r.take());
}

function showLabels(r: Reader): void {
  r.parent?.setLabel('MPLS Stack Entry');
  while (r.remaining >= 4) {
    const entry = r.u32At();
    r.group('', 4)?.setLabel(
      `Label: ${entry >>> 12}, Exp: ${(entry >> 9) & 7}, S: ${(entry >> 8) & 1}, TTL: ${entry & 0xff}`,
    );
    r.showBits(f['mpls.label'], f['mpls.exp'], f['mpls.s']);
    r.show(f['mpls.ttl']);
    r.close();
  }
}

function showInformation(r: Reader, contents: number): void {
  r.parent?.setLabel('Interface Information Object');
  if (contents & Has.index) r.show(information.index);
  if (contents & Has.address) {
    r.group('IP Address Sub-Object');
    const family = r.read(information.afi);
    r.show(f.reserved, 2);
    r.show(
      family === AddressFamily.ipv4
        ? information.ipv4
        : family === AddressFamily.ipv6
          ? information.ipv6
          : information.ipunknown,
    );
    r.close();
  }
  if (contents & Has.name) {
    r.group('Interface Name Sub-Object');
    r.show(information.name, r.read(information.name_length) - 1);
    r.close();
  }
  if (contents & Has.mtu) r.show(information.mtu);
}

function showIdentity(r: Reader, by: number): void {
  r.last?.append(` (${IDENTIFIED_BY[by] ?? 'Unknown'})`);
  r.parent?.setLabel('Interface Identification Object');
  if (by === 1) r.show(identity.name);
  if (by === 2) r.show(identity.index);
  if (by !== 3) return;
  const family = r.read(identity.afi);
  const length = r.read(identity.addr_length);
  r.show(identity.reserved);
  if (family === AddressFamily.ipv4 || family === AddressFamily.ipv6)
    r.show(family === AddressFamily.ipv4 ? identity.ipv4 : identity.ipv6);
  else r.show(identity.address, length);
}

function showObject(r: Reader, isTruncated: boolean): void {
  r.group('', r.length);
  r.show(f['ext.length']);
  const kind = r.read(f['ext.class']);
  const type = r.read(kind === Class.information ? information.contents : f['ext.ctype']);
  if (kind === Class.mpls && type === 1) showLabels(r);
  else if (kind === Class.information) showInformation(r, type);
  else if (kind === Class.identification) showIdentity(r, type);
  else {
    r.parent?.setLabel(`Unknown object (${kind}/${type})`);
    if (r.remaining > 0) r.show(f['ext.data']);
  }
  r.close()?.append(isTruncated ? ' (truncated)' : '');
}

export function showExtensions(r: Reader): void {
  const item = r.open(f.ext, r.length);
  if (r.length < OBJECT_HEADER) {
    item?.append(' (truncated)');
  } else {
    r.add(f['ext.version'], r.u8At() >> 4, 0, 1);
    r.show(f['ext.res']);
    readChecksum(r, checksum, r.u16At() === 0 ? undefined : internetChecksum(r, r.length, 2));
  }
  while (r.remaining >= OBJECT_HEADER && r.u16At() >= OBJECT_HEADER) {
    const isTruncated = r.u16At() > r.remaining;
    showObject(r.take(Math.min(r.u16At(), r.remaining)), isTruncated);
  }
  r.close();
}
