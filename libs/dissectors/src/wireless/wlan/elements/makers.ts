/** The elements of the makers of access points and chips. */
import {
  bytes,
  ENABLED,
  fields,
  flag,
  hexBytes,
  i8,
  type Packet,
  printable,
  type Reader,
  string,
  u8,
  u16,
} from '@dorsal/epan';
import { ifMore, type Kinds, namesOf, type Step, type Steps, showKind, skipped } from '../../../shared/steps.ts';
import { retold, told } from '../../attributes.ts';
import { bit, bitfield } from '../../subfields.ts';
import { DRAFT_HT_CAPABILITIES } from './high-throughput.ts';

const ARUBA_NAME = 3;
const ATHEROS_CAPABILITY = 1;
const DRAFT_CAPABILITIES = 51;

const cisco = fields('wlan.aironet', {
  data: bytes('Aironet IE data'),
  dtpc: i8('Aironet IE CCX DTCP', { unit: ' dBm' }),
  dtpc_unknown: bytes('Aironet IE CCX DTCP Unknown'),
  version: u8('Aironet IE CCX version'),
  clientmfp: flag('Aironet IE Client MFP', 0x01, ENABLED),
});

const AIRONET: Kinds = {
  0: ['DTPC', told(cisco.dtpc, ' Powerlevel ', 'dBm'), cisco.dtpc_unknown],
  1: ['Unknown (1)'],
  3: ['CCX version', told(cisco.version, ' = ')],
  4: ['Qos'],
  11: ['Unknown (11)'],
  14: ['QBSS V2 - CCA'],
  20: ['Client MFP', retold(cisco.clientmfp, ' ')],
};

export const ciscoDevice = fields('wlan.cisco.ccx1', {
  unknown: bytes('Unknown', { size: 10 }),
  name: string('Name', { size: 16 }),
  clients: u8('Clients'),
  unknown2: bytes('Unknown2', { size: 3 }),
});

const DRAFT_TYPES: Readonly<Record<number, string>> = {
  [DRAFT_CAPABILITIES]: 'HT Capabilities (802.11n D1.10)',
  52: 'HT Additional Capabilities (802.11n D1.00)',
};
const ATHEROS_TYPES: Readonly<Record<number, string>> = {
  [ATHEROS_CAPABILITY]: 'Advanced Capability',
  3: 'eXtended Range',
};

const f = fields('wlan', {
  'aironet.type': u8('Aironet IE type', { labels: namesOf(AIRONET) }),
  'vs.aruba.subtype': u8('Subtype', { labels: { [ARUBA_NAME]: 'AP Name' } }),
  'vs.aruba.ap_name': string('AP Name'),
  'vs.aruba.data': bytes('Data'),
  'vs.ruckus.data': bytes('Data'),
  'vs.pren.type': u8('802.11n (Pre) Type', { labels: DRAFT_TYPES }),
  'vs.pren.unknown_data': bytes('802.11n (Pre) Unknown Data'),
  'marvell.ie.type': u8('Type', { base: 'hex' }),
  'marvell.data': bytes('Marvell IE data'),
});

const atheros = fields('wlan.atheros', {
  'ie.type': u8('Type', { base: 'hex', labels: ATHEROS_TYPES }),
  'ie.subtype': u8('Subtype', { base: 'hex' }),
  'ie.version': u8('Version', { base: 'hex' }),
  capabilities: bitfield(
    'wlan.atheros.ie.advcap.cap',
    'Capabilities',
    1,
    {
      turbop: bit('Turbo Prime'),
      comp: bit('Compression'),
      ff: bit('Fast Frames'),
      xr: bit('eXtended Range'),
      ar: bit('Advanced Radar'),
      burst: bit('Burst'),
      wme: bit('CWMin tuning'),
      boost: bit('Boost'),
    },
    { prefix: 'wlan.ie.atheros.capabilities' },
  ),
  'ie.advcap.defkey': u16('Default key index', { base: 'hex' }),
  data: bytes('Atheros IE data'),
});

function aironet(r: Reader, p: Packet): void {
  const type = r.read(f['aironet.type']);
  const kind = AIRONET[type];
  r.parent?.append(`: Aironet ${kind?.[0] ?? 'Unknown'}${kind?.[1] ? '' : ` (${type})`}`);
  showKind(r, p, kind, cisco.data);
}

function aruba(r: Reader): void {
  const subtype = r.skip(1).read(f['vs.aruba.subtype']);
  if (subtype === ARUBA_NAME) {
    const name = r.skip(1).read(f['vs.aruba.ap_name']);
    r.parent?.append(`: AP Name (${printable(name)})`);
  } else {
    const data = r.read(f['vs.aruba.data']);
    r.parent?.append(`: Unknown (Data: ${hexBytes(data)})`);
  }
}

function advancedCapability(r: Reader): void {
  const type = r.read(atheros['ie.type']);
  r.parent?.append(`: ${ATHEROS_TYPES[type] ?? 'Unknown'}`);
  r.showAll(atheros['ie.subtype'], atheros['ie.version']);
  if (type === ATHEROS_CAPABILITY) r.showAll(atheros.capabilities, atheros['ie.advcap.defkey']);
}

/** Broadcom's chips still announce 802.11n as its draft did. */
const draft: Step = (r, p) => {
  const type = r.read(f['vs.pren.type']);
  if (type in DRAFT_TYPES) r.parent?.append(`: ${DRAFT_TYPES[type]}`);
  showKind(r, p, type === DRAFT_CAPABILITIES ? ['', ...DRAFT_HT_CAPABILITIES] : undefined, f['vs.pren.unknown_data']);
};

/** What follows each maker's OUI. */
export const MAKERS: ReadonlyMap<number, Steps> = new Map([
  [0x00037f, [advancedCapability, ifMore(atheros.data)]],
  [0x000b86, [aruba]],
  [0x001392, [skipped(1), f['vs.ruckus.data']]],
  [0x004096, [aironet]],
  [0x005043, [f['marvell.ie.type'], f['marvell.data']]],
  [0x00904c, [draft]],
]);

export const makerFields = [cisco, ciscoDevice, f, atheros];
