/** Vendor-specific elements: WPA, WMM, WPS, and the key data of the handshakes. */
import { bytes, ENABLED, fields, flag, none, type Packet, type Reader, u8, u16, u24, u48, YES_NO } from '@dorsal/epan';
import {
  type Kinds,
  namesOf,
  numbered,
  packed,
  repeated,
  runSteps,
  type Steps,
  showKind,
} from '../../../shared/steps.ts';
import { bit, bitfield, decimal } from '../../subfields.ts';
import { setupFields, showSetup } from '../../wps.ts';
import { ALLIANCE_TYPES, allianceFields } from './alliance.ts';
import { MAKERS, makerFields } from './makers.ts';
import { Oui, WPA } from './security.ts';

export const ACCESS_CATEGORIES = numbered(0, 'Best Effort', 'Background', 'Video', 'Voice');
const WMM_SUBTYPES = numbered(0, 'Information Element', 'Parameter Element', 'TSPEC Element');
const Wmm = { information: 0, parameters: 1 } as const;
const POWER_SAVE = ['WMM delivery and trigger enabled', 'non-WMM PS'] as const;
const ACCESS = { prefix: 'wlan.wfa.ie.wme.acp' };

const wmm = fields('wlan.wfa.ie.wme', {
  subtype: u8('WME Subtype', { labels: WMM_SUBTYPES }),
  version: u8('WME Version'),
  accessPoint: u8('WME QoS Info', {
    name: 'wlan.wfa.ie.wme.qos_info',
    base: 'hex',
    bits: {
      'qos_info.ap.u_apsd': flag('U-APSD', 0x80, ENABLED),
      'qos_info.ap.parameter_set_count': u8('Parameter Set Count', { base: 'hex', mask: 0x0f }),
      'qos_info.ap.reserved': u8('Reserved', { base: 'hex', mask: 0x70 }),
    },
  }),
  station: u8('WME QoS Info', {
    name: 'wlan.wfa.ie.wme.qos_info',
    base: 'hex',
    bits: {
      'qos_info.sta.max_sp_length': u8('Max SP Length', {
        base: 'hex',
        mask: 0x60,
        labels: (pairs) =>
          `WMM AP may deliver ${pairs ? `a maximum of ${pairs * 2}` : 'all'} buffered frames (MSDUs and MMPDUs)${pairs ? ' per USP' : ''}`,
      }),
      'qos_info.sta.ac_be': flag('AC_BE', 0x08, POWER_SAVE),
      'qos_info.sta.ac_bk': flag('AC_BK', 0x04, POWER_SAVE),
      'qos_info.sta.ac_vi': flag('AC_VI', 0x02, POWER_SAVE),
      'qos_info.sta.ac_vo': flag('AC_VO', 0x01, POWER_SAVE),
      'qos_info.sta.reserved': u8('Reserved', { base: 'hex', mask: 0x90 }),
    },
  }),
  reserved: bytes('Reserved', { size: 1 }),
  acp: none('Ac Parameters'),
  category: bitfield(
    'wlan.wfa.ie.wme.acp.aci_aifsn',
    'ACI / AIFSN Field',
    1,
    {
      aifsn: decimal(4, 'AIFSN'),
      acm: bit('Admission Control Mandatory', YES_NO),
      aci: decimal(2, 'ACI', ACCESS_CATEGORIES),
      reserved: decimal(1, 'Reserved'),
    },
    ACCESS,
  ),
  'acp.ecw': u8('ECW', { base: 'hex' }),
  'acp.ecw.max': u8('ECW Max', { mask: 0xf0 }),
  'acp.ecw.min': u8('ECW Min', { mask: 0x0f }),
  'acp.cw.max': u16('CW Max'),
  'acp.cw.min': u16('CW Min'),
  'acp.txop_limit': u16('TXOP Limit'),
});

const keyData = fields('wlan.rsn.ie', {
  pmkid: bytes('PMKID', { size: 16 }),
  'gtk_kde.key_id': u8('Key ID', { base: 'hex', mask: 0x03 }),
  'gtk_kde.tx': flag('Tx', 0x04, [
    'Temporal key used for both transmission and reception',
    'Temporal key used only for reception',
  ]),
  'gtk_kde.res1': u8('Reserved', { base: 'hex', mask: 0xf8 }),
  'gtk_kde.res2': u8('Reserved', { base: 'hex' }),
  'gtk_kde.gtk': bytes('GTK'),
  'igtk.kde.keyid': u16('KeyId'),
  'igtk.kde.ipn': u48('IPN'),
  'igtk.kde.igtk': bytes('IGTK'),
});

function accessParameters(r: Reader): void {
  const item = r.open(wmm.acp, 4);
  const category = r.read(wmm.category);
  r.open(wmm['acp.ecw']);
  const most = r.peek(wmm['acp.ecw.max']);
  const least = r.peek(wmm['acp.ecw.min']);
  r.add(wmm['acp.cw.max'], 2 ** most - 1, r.pos, 1);
  r.add(wmm['acp.cw.min'], 2 ** least - 1, r.pos, 1);
  r.skip(1).close();
  const limit = r.read(wmm['acp.txop_limit']);
  r.close();
  const index = (category >> 5) & 0x3;
  item?.append(
    ` ACI ${index} (${ACCESS_CATEGORIES[index]}), ACM ${category & 0x10 ? 'yes' : 'no'}, AIFSN ${category & 0x0f}`,
  );
  item?.append(`, ECWmin/max ${least}/${most} (CWmin/max ${2 ** least - 1}/${2 ** most - 1}), TXOP ${limit}`);
}

export const ACCESS_PARAMETERS: Steps = [wmm.accessPoint, wmm.reserved, repeated(accessParameters)];

/** Stations send the information element, and access points the parameters. */
function multimedia(r: Reader, p: Packet): void {
  const subtype = r.read(wmm.subtype);
  r.parent?.append(`: ${WMM_SUBTYPES[subtype] ?? `Unknown ${subtype}`}`);
  r.show(wmm.version);
  if (subtype === Wmm.information) r.show(wmm.station);
  if (subtype === Wmm.parameters) runSteps(r, p, ACCESS_PARAMETERS);
}

const MICROSOFT_TYPES: Kinds = {
  1: ['WPA Information Element', ...WPA],
  2: ['WMM/WME', multimedia],
  4: ['WPS', showSetup],
};

const KEY_DATA_TYPES: Kinds = {
  1: [
    'GTK',
    packed(keyData['gtk_kde.key_id'], keyData['gtk_kde.tx'], keyData['gtk_kde.res1']),
    keyData['gtk_kde.res2'],
    keyData['gtk_kde.gtk'],
  ],
  4: ['PMKID', keyData.pmkid],
  9: ['IGTK', keyData['igtk.kde.keyid'], keyData['igtk.kde.ipn'], keyData['igtk.kde.igtk']],
};

export const v = fields('wlan', {
  'tag.oui': u24('OUI', { base: 'oui' }),
  'tag.vendor.oui.type': u8('Vendor Specific OUI Type'),
  'tag.vendor.data': bytes('Vendor Specific Data'),
  'wfa.ie.type': u8('Type', { base: 'hex', labels: namesOf(MICROSOFT_TYPES) }),
  'rsn.ie.kde.data_type': u8('Data Type', {
    labels: { 1: 'GTK KDE', 3: 'MAC Address KDE', 4: 'PMKID KDE', 9: 'IGTK KDE' },
  }),
});

export const vendorFields = [v, wmm, keyData, ...setupFields, ...allianceFields, ...makerFields];

export function readOui(r: Reader): number {
  const oui = r.u24At(r.pos, false);
  r.add(v['tag.oui'], oui, r.pos, 3);
  r.skip(3);
  return oui;
}

export function vendorElement(r: Reader, p: Packet): void {
  const oui = readOui(r);
  const vendor = p.hasLabels ? p.names.vendor(oui) : undefined;
  if (vendor) r.parent?.append(`: ${vendor}`);
  if (r.remaining === 0) return;
  const type = r.peek(v['tag.vendor.oui.type']);
  if (oui === Oui.microsoft) {
    r.show(v['wfa.ie.type']);
    r.parent?.append(`: ${MICROSOFT_TYPES[type]?.[0] ?? `Unknown ${type}`}`);
    showKind(r, p, MICROSOFT_TYPES[type]);
  } else if (oui === Oui.ieee) {
    r.show(v['rsn.ie.kde.data_type']);
    r.parent?.append(`: RSN ${KEY_DATA_TYPES[type]?.[0] ?? 'UNKNOWN'}`);
    showKind(r, p, KEY_DATA_TYPES[type], v['tag.vendor.data']);
  } else if (oui === Oui.alliance) {
    r.parent?.append(`: ${ALLIANCE_TYPES[type]?.[0] ?? 'Unknown'}`);
    showKind(r.skip(1), p, ALLIANCE_TYPES[type]);
  } else {
    runSteps(r, p, MAKERS.get(oui) ?? [v['tag.vendor.data']]);
  }
}
