/** The options of WAN accelerators: Riverbed's, and those of SCPS-TP (CCSDS 714.0-B). */
import { bytes, type Field, fields, flag, ipv4, type Packet, type Reader, SET, u8, u16, u32 } from '@dorsal/epan';
import { heading } from './option-fields.ts';

const PROBE_TYPES: Readonly<Record<number, string>> = {
  0: 'Query',
  1: 'Response',
  2: 'Internal',
  3: 'Trace',
  4: 'Query SH',
  5: 'Response SH',
  6: 'Query Info',
  7: 'Response Info',
  8: 'Query Info SH',
  9: 'Query Info Store ID',
  10: 'Reset',
};
const Probe = {
  query: 0,
  response: 1,
  internal: 2,
  trace: 3,
  queryBetween: 4,
  responseBetween: 5,
  queryInfo: 6,
  responseInfo: 7,
  queryInfoBetween: 8,
  queryInfoStore: 9,
  reset: 10,
} as const;
const CAPABILITIES = ['BETS', 'SNACK1', 'SNACK2', 'COMP', 'NLTS'];
const CAPABILITIES_LENGTH = 4;

export const acceleratorFields = fields('tcp.options', {
  'rvbd.probe': heading('Riverbed Probe'),
  'rvbd.probe.type1': u8('Type', { mask: 0xf0 }),
  'rvbd.probe.type2': u8('Type', { mask: 0xfe }),
  'rvbd.probe.version': u8('Version', { mask: 0x0f }),
  'rvbd.probe.version_raw': u8('Version', { mask: 0x01, format: () => '2' }),
  'rvbd.probe.reserved': u8('Reserved', { base: 'hex' }),
  'rvbd.probe.prober': ipv4('CSH IP'),
  'rvbd.probe.appli_ver': u16('Application Version'),
  'rvbd.probe.client.ip': ipv4('Client IP'),
  'rvbd.probe.proxy.ip': ipv4('SSH IP'),
  'rvbd.probe.proxy.port': u16('SSH Port'),
  'rvbd.probe.storeid': u32('CFE Store ID'),
  'rvbd.probe.flags': u8('Probe Flags', { base: 'hex' }),
  'rvbd.probe.flags.notcfe': flag('Not CFE', 0x04, SET),
  'rvbd.probe.flags.last': flag('Last Notify', 0x01, SET),
  'rvbd.probe.flags.probe': flag('Disable Probe Cache on CSH', 0x10, SET),
  'rvbd.probe.flags.ssl': flag('SSL Enabled', 0x02, SET),
  'rvbd.probe.flags.server': flag('SSH outer to server established', 0x01, SET),
  'rvbd.trpy': heading('Riverbed Transparency'),
  'rvbd.trpy.flags': u16('Transparency Options', {
    base: 'hex',
    bits: {
      'rvbd.trpy.flags.fw_rst_probe': flag('Enable FW traversal feature', 0x0400, SET),
      'rvbd.trpy.flags.fw_rst_inner': flag('Enable Inner FW feature on All FWs', 0x0200, SET),
      'rvbd.trpy.flags.fw_rst': flag('Enable Transparency FW feature on All FWs', 0x0100, SET),
      'rvbd.trpy.flags.chksum': flag('Reserved', 0x0004, SET),
      'rvbd.trpy.flags.oob': flag('Out of band connection', 0x0002, SET),
      'rvbd.trpy.flags.mode': flag('Transparency Mode', 0x0001, ['Port Transparency', 'Full Transparency']),
    },
  }),
  'rvbd.trpy.src.ip': ipv4('Src SH IP Addr'),
  'rvbd.trpy.dst.ip': ipv4('Dst SH IP Addr'),
  'rvbd.trpy.src.port': u16('Src SH Inner Port'),
  'rvbd.trpy.dst.port': u16('Dst SH Inner Port'),
  scps: heading('SCPS capabilities'),
  'scps.vector': u8('TCP SCPS Capabilities Vector', {
    base: 'hex',
    bits: {
      'scpsflags.bets': flag('Partial Reliability Capable (BETS)', 0x80, SET),
      'scpsflags.snack1': flag('Short Form SNACK Capable (SNACK1)', 0x40, SET),
      'scpsflags.snack2': flag('Long Form SNACK Capable (SNACK2)', 0x20, SET),
      'scpsflags.compress': flag('Lossless Header Compression (COMP)', 0x10, SET),
      'scpsflags.nlts': flag('Network Layer Timestamp (NLTS)', 0x08, SET),
      'scpsflags.reserved': u8('Reserved', { mask: 0x07 }),
    },
  }),
  'scps.binding': u8('Connection ID'),
  'scps.binding.id': u8('Binding Space (Community) ID'),
  'scps.binding.len': u8('Extended Capability Length'),
  'scps.binding.data': bytes('Binding Space Data'),
  snack: heading('Selective Negative Acknowledgment'),
  'snack.offset': u16('TCP SNACK Offset'),
  'snack.size': u16('TCP SNACK Size'),
  scpsrec: heading('SCPS record boundary'),
  scpscor: heading('SCPS corruption experienced'),
});
const f = acceleratorFields;

function readFirstVersion(r: Reader, p: Packet, type: number): void {
  r.showBits(f['rvbd.probe.type1'], f['rvbd.probe.version']);
  if (type === Probe.internal) return;
  r.show(f['rvbd.probe.reserved']);
  const prober = r.read(f['rvbd.probe.prober']);
  if (type === Probe.response || type === Probe.responseBetween) {
    if (type === Probe.responseBetween) r.show(f['rvbd.probe.client.ip']);
    const [address, port] = [r.read(f['rvbd.probe.proxy.ip']), r.read(f['rvbd.probe.proxy.port'])];
    r.parent?.append(`, Server Steelhead: ${address}:${port}`);
    p.info?.prepend('SA+, ');
  } else if (type === Probe.query || type === Probe.queryBetween || type === Probe.trace) {
    r.show(f['rvbd.probe.appli_ver']);
    r.parent?.append(`, CSH IP: ${prober}`);
    p.info?.prepend(type === Probe.trace ? 'S#, ' : 'S+, ');
  }
}

const QUERY_FLAGS = [f['rvbd.probe.flags.notcfe'], f['rvbd.probe.flags.last']];
const SECOND_VERSION: Readonly<Record<number, { flags: Field[]; value?: Field } | undefined>> = {
  [Probe.queryInfo]: { flags: QUERY_FLAGS },
  [Probe.responseInfo]: {
    flags: [f['rvbd.probe.flags.probe'], f['rvbd.probe.flags.ssl'], f['rvbd.probe.flags.server']],
  },
  [Probe.queryInfoBetween]: { flags: QUERY_FLAGS, value: f['rvbd.probe.client.ip'] },
  [Probe.queryInfoStore]: { flags: QUERY_FLAGS, value: f['rvbd.probe.storeid'] },
  [Probe.reset]: { flags: [] },
};

function readSecondVersion(r: Reader, type: number): void {
  r.showBits(f['rvbd.probe.type2'], f['rvbd.probe.version_raw']);
  const layout = SECOND_VERSION[type];
  if (!layout) return;
  r.open(f['rvbd.probe.flags'], 1);
  for (const bit of layout.flags) r.showAt(bit, r.pos);
  r.skip(1);
  if (layout.value) r.show(layout.value);
  r.close();
}

export function readProbe(r: Reader, p: Packet): void {
  const isFirstVersion = (r.u8At() & 1) === 1;
  const type = r.u8At() >> (isFirstVersion ? 4 : 1);
  r.parent?.append(`: Probe ${PROBE_TYPES[type] ?? 'Unknown'}`);
  if (!PROBE_TYPES[type]) return;
  if (isFirstVersion) readFirstVersion(r, p, type);
  else readSecondVersion(r, type);
}

export function readTransparency(r: Reader, p: Packet): void {
  r.show(f['rvbd.trpy.flags']);
  const [source, destination] = [r.read(f['rvbd.trpy.src.ip']), r.read(f['rvbd.trpy.dst.ip'])];
  const [sourcePort, destinationPort] = [r.read(f['rvbd.trpy.src.port']), r.read(f['rvbd.trpy.dst.port'])];
  r.parent?.append(` ${source}:${sourcePort} -> ${destination}:${destinationPort}`);
  p.info?.prepend('TRPY, ');
}

/** Each is a binding space, the length of its data in words of two bytes, and the data. */
function readExtendedCapabilities(r: Reader, p: Packet): void {
  r.parent?.setLabel(`SCPS Extended Capabilities (${r.length} bytes)`);
  while (r.remaining >= 2) {
    const space = r.read(f['scps.binding.id']);
    const length = (r.u8() >> 4) * 2;
    r.add(f['scps.binding.len'], length, r.pos - 1, 1);
    r.show(f['scps.binding.data'], length);
    p.info?.append(` EXCAP=${space}`);
  }
}

export function readCapabilities(r: Reader, p: Packet): void {
  if (r.length !== CAPABILITIES_LENGTH) {
    readExtendedCapabilities(r, p);
    return;
  }
  const vector = r.u8At();
  const names = CAPABILITIES.filter((_, bit) => vector & (0x80 >> bit)).join(', ');
  r.show(f['scps.vector'])?.append(names && ` (${names})`);
  const connection = r.read(f['scps.binding']);
  if (vector !== 0) p.info?.append(` SCPS[${names}]`);
  if (connection !== 0) p.info?.append(` Connection ID=${connection}`);
}
