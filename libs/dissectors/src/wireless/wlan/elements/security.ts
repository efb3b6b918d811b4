/** The RSN element, and WPA's forerunner of it. */
import {
  bytes,
  type Field,
  fields,
  hexBytes,
  none,
  type Packet,
  type Reader,
  SUPPORTED,
  u8,
  u16,
  u24,
  u32,
} from '@dorsal/epan';
import { ifMore, numbered, runSteps, type Step, type Steps } from '../../../shared/steps.ts';
import { bit, bitfield, gap, hexadecimal, tableOf } from '../../subfields.ts';

export const Oui = { ieee: 0x000fac, microsoft: 0x0050f2, alliance: 0x506f9a } as const;
const SUITE_SIZE = 4;

const CIPHERS = numbered(
  0,
  'NONE',
  'WEP (40-bit)',
  'TKIP',
  'AES (OCB)',
  'AES (CCM)',
  'WEP (104-bit)',
  'BIP (128)',
  'Group addressed traffic not allowed',
  'GCMP (128)',
  'GCMP (256)',
  'CCMP (256)',
  'BIP (GMAC-128)',
  'BIP (GMAC-256)',
  'BIP (CMAC-256)',
);
const KEY_MANAGEMENTS = numbered(
  0,
  'NONE',
  'WPA',
  'PSK',
  'FT over IEEE 802.1X',
  'FT using PSK',
  'WPA (SHA256)',
  'PSK (SHA256)',
  'TDLS / TPK Handshake (SHA256)',
  'SAE (SHA256)',
  'FT using SAE (SHA256)',
  'APPeerKey (SHA256)',
  'WPA (SHA256-SuiteB)',
  'WPA (SHA384-SuiteB)',
  'FT over IEEE 802.1X (SHA384)',
  'FILS (SHA256 and AES-SIV-256)',
  'FILS (SHA384 and AES-SIV-512)',
  'FT over FILS (SHA256 and AES-SIV-256)',
  'FT over FILS (SHA384 and AES-SIV-512)',
  'Opportunistic Wireless Encryption',
  'FT using PSK (SHA384)',
  'PSK (SHA384)',
  'PASN',
);
const AKM = 'Auth Key Management (AKM)';

/** A selector, which is an OUI and a type, and the fields for a list of them. Types have names only under `owner`. */
class Suite {
  readonly fields: Readonly<Record<'whole' | 'oui' | 'type' | 'otherType' | 'count', Field<number>> & { list: Field }>;
  private readonly owner: number;
  private readonly labels: Record<number, string>;

  constructor(name: string, title: string, owner: number, typeName: string = `${name}.type`) {
    const suite = title === AKM ? `${title} Suite` : title;
    this.owner = owner;
    this.labels = title === AKM ? KEY_MANAGEMENTS : CIPHERS;
    this.fields = fields(name, {
      whole: u32(suite, { name }),
      oui: u24(`${title} OUI`, { base: 'oui' }),
      type: u8(`${title} type`, { name: typeName, labels: this.labels }),
      otherType: u8(`${title} type`, { name: `${name}.type` }),
      count: u16(`${suite} Count`),
      list: none(`${title} List`),
    });
  }

  private describe(r: Reader, p: Packet, at: number): string {
    const oui = r.u24At(at, false);
    const type = r.u8At(at + 3);
    const vendor = p.names.vendor(oui);
    const name = oui === this.owner ? this.labels[type] : undefined;
    return `${hexBytes(r.bytesAt(at, 3), ':')}${vendor ? ` (${vendor})` : ''} ${name ?? `Unknown ${type}`}`;
  }

  readonly one: Step = (r, p) => {
    const { whole, oui, type, otherType } = this.fields;
    const selector = r.u32At(r.pos, false);
    r.enter(r.add(whole, selector, r.pos, SUITE_SIZE)?.setValueLabel(this.describe(r, p, r.pos)));
    r.add(oui, selector >>> 8, r.pos, 3);
    r.skip(3).show(selector >>> 8 === this.owner ? type : otherType);
    r.close();
  };

  readonly list: Step = (r, p) => {
    const count = r.read(this.fields.count);
    const item = r.open(this.fields.list);
    for (let index = 0; index < count; index++) {
      runSteps(r, p, [this.one]);
      item?.append(` ${this.describe(r, p, r.pos - SUITE_SIZE)}`);
    }
    r.close();
  };
}

const suites = {
  group: new Suite('wlan.rsn.gcs', 'Group Cipher Suite', Oui.ieee),
  pairwise: new Suite('wlan.rsn.pcs', 'Pairwise Cipher Suite', Oui.ieee),
  keys: new Suite('wlan.rsn.akms', AKM, Oui.ieee),
  management: new Suite('wlan.rsn.gmcs', 'Group Management Cipher Suite', Oui.ieee),
  multicast: new Suite('wlan.wfa.ie.wpa.mcs', 'Multicast Cipher Suite', Oui.microsoft),
  unicast: new Suite('wlan.wfa.ie.wpa.ucs', 'Unicast Cipher Suite', Oui.microsoft),
  wpaKeys: new Suite('wlan.wfa.ie.wpa.akms', AKM, Oui.microsoft, 'wlan.wfa.ie.wpa.type'),
};

const COUNTERS = numbered(
  0,
  ...['1 replay counter', '2 replay counters', '4 replay counters', '16 replay counters'].map(
    (count) => `${count} per PTKSA/GTKSA/STAKeySA`,
  ),
);
const WEP_BESIDE_PAIRWISE = 'support WEP default key 0 simultaneously with Pairwise key';

const f = fields('wlan', {
  'rsn.version': u16('RSN Version'),
  capabilities: bitfield('wlan.rsn.capabilities', 'RSN Capabilities', 2, {
    preauth: bit('RSN Pre-Auth capabilities', [
      'Transmitter supports pre-authentication',
      'Transmitter does not support pre-authentication',
    ]),
    no_pairwise: bit('RSN No Pairwise capabilities', [
      `Transmitter cannot ${WEP_BESIDE_PAIRWISE}`,
      `Transmitter can ${WEP_BESIDE_PAIRWISE}`,
    ]),
    ptksa_replay_counter: hexadecimal(2, 'RSN PTKSA Replay Counter capabilities', COUNTERS),
    gtksa_replay_counter: hexadecimal(2, 'RSN GTKSA Replay Counter capabilities', COUNTERS),
    mfpr: bit('Management Frame Protection Required'),
    mfpc: bit('Management Frame Protection Capable'),
    jmr: bit('Joint Multi-band RSNA'),
    peerkey: bit('PeerKey Enabled'),
    unused: gap(3),
    extended_key_id_iaf: bit('Extended Key ID for Individually Addressed Frames', SUPPORTED),
  }),
  'rsn.pmkid.count': u16('PMKID Count'),
  'rsn.pmkid.list': none('PMKID List'),
  'pmkid.akms': bytes('PMKID', { size: 16 }),
  'wfa.ie.wpa.version': u16('WPA Version'),
});

function keyIdentifiers(r: Reader): void {
  const count = r.read(f['rsn.pmkid.count']);
  r.open(f['rsn.pmkid.list']);
  for (let index = 0; index < count; index++) r.show(f['pmkid.akms']);
  r.close();
}

/** All but the version may be left off the end. */
export const RSN: Steps = [
  f['rsn.version'],
  ...[
    suites.group.one,
    suites.pairwise.list,
    suites.keys.list,
    f.capabilities,
    keyIdentifiers,
    suites.management.one,
  ].map((step) => ifMore(step)),
];
export const WPA: Steps = [
  f['wfa.ie.wpa.version'],
  ...[suites.multicast.one, suites.unicast.list, suites.wpaKeys.list].map((step) => ifMore(step)),
];

export const securityFields = [f, tableOf(Object.values(suites).flatMap((suite) => Object.values(suite.fields)))];
