/** The actions that need no association: queries to hotspots, Wi-Fi Direct and fine timing. */
import { bytes, eachTlv, type Field, fields, type Packet, type Reader, string, u8, u16, u48 } from '@dorsal/epan';
import { counted, type Kinds, namesOf, repeated, type Step, showKind } from '../../../shared/steps.ts';
import { outcome } from '../codes.ts';
import { extendedSwitch } from '../elements/channels.ts';
import { showElementHeader } from '../elements/elements.ts';
import { advertisementProtocols } from '../elements/interworking.ts';
import { Oui } from '../elements/security.ts';
import { readOui } from '../elements/vendor.ts';
import { category, dialogToken, headline, opaque } from './codes.ts';

const DIRECT = 9;
const ANQP = 0;
const DIRECT_ACTIONS = [
  'GO Negotiation Request',
  'GO Negotiation Response',
  'GO Negotiation Confirmation',
  'P2P Invitation Request',
  'P2P Invitation Response',
  'Device Discoverability Request',
  'Device Discoverability Response',
  'Provision Discovery Request',
  'Provision Discovery Response',
];
const TRIGGERS = ['Stop sending FTM frames', 'Start or continue sending FTM frames'];

const domain = fields('wlan.fixed.anqp.domain_name_list', {
  len: u8('Domain Name Length'),
  name: string('Domain Name'),
});

const TOPICS: Kinds = {
  256: ['ANQP Query list', repeated((r) => r.show(f['anqp.query_id']))],
  257: ['ANQP Capability list'],
  258: ['Venue Name information'],
  260: ['Network Authentication Type information'],
  261: ['Roaming Consortium list'],
  262: ['IP Address Type Availability information'],
  263: ['NAI Realm list'],
  264: ['3GPP Cellular Network information'],
  268: ['Domain Name list', repeated(counted(domain.len, domain.name))],
  272: ['Neighbor Report'],
  277: ['Venue URL'],
  56797: ['ANQP vendor-specific list'],
};

const f = fields('wlan.fixed', {
  gas_comeback_delay: u16('GAS Comeback Delay'),
  query_request_length: u16('Query Request Length'),
  query_response_length: u16('Query Response Length'),
  'anqp.info_id': u16('Info ID', { labels: namesOf(TOPICS) }),
  'anqp.query_id': u16('ANQP Query ID', { labels: namesOf(TOPICS) }),
  'anqp.info_length': u16('Length'),
  'anqp.info': bytes('Information'),
  trigger: u8('Trigger', { labels: TRIGGERS }),
  subtype: u8('WFA Subtype', {
    name: 'wlan.tag.oui.wfa_subtype',
    labels: { [DIRECT]: 'P2P', 19: 'NAN', 26: 'Device Provisioning Protocol' },
  }),
});

const timing = fields('wlan.fixed', {
  followup_dialog_token: u8('Followup Dialog token', { base: 'hex' }),
  ftm_tod: u48('FTM TOD'),
  ftm_toa: u48('FTM TOA'),
  ftm_tod_err: u16('FTM TOD Error'),
  ftm_toa_err: u16('FTM TOA Error'),
});

const direct = fields('wifi_p2p.public_action', {
  subtype: u8('P2P Public Action Subtype', { labels: DIRECT_ACTIONS }),
  dialog_token: u8('P2P Public Action Dialog Token'),
});

export const publicFields = [f, domain, timing, direct];

function query(word: 'Request' | 'Response', length: Field<number>): Step {
  return (whole, p) => {
    const protocol = advertisementProtocols(whole.take(showElementHeader(whole)));
    const item = whole.group()?.setLabel(`Query ${word}`);
    const body = whole.take(whole.read(length));
    if (protocol !== ANQP) opaque(body, p);
    else if (body.length > 0) {
      const first = TOPICS[body.u16At()]?.[0] ?? 'Unknown';
      item?.append(`: ANQP ${word} - ${first}`);
      p.info?.append(`, ANQP ${word === 'Request' ? 'Req' : 'Resp'} ${first}`);
    }
    eachTlv(body, { typeSize: 2, lengthSize: 2 }, (r, topic) => {
      r.open(f['anqp.info_id']);
      r.skip(2).show(f['anqp.info_length']);
      showKind(r, p, TOPICS[topic], f['anqp.info']);
      r.close();
    });
    whole.close();
  };
}

function vendorAction(r: Reader, p: Packet): void {
  if (readOui(r) !== Oui.alliance || r.read(f.subtype) !== DIRECT) {
    opaque(r, p);
    return;
  }
  const subtype = r.read(direct.subtype);
  p.info?.append(`, P2P - ${DIRECT_ACTIONS[subtype] ?? `Unknown (${subtype})`}`);
  r.show(direct.dialog_token);
}

function timingRequest(r: Reader, p: Packet): void {
  const trigger = r.read(f.trigger);
  p.info?.append(`, Trigger=${trigger} (${TRIGGERS[trigger] ?? 'Unknown'})`);
}

/** These can also be sent protected. */
const DUAL: Kinds = {
  4: ['Extended Channel Switch Announcement', extendedSwitch],
  9: ['Vendor Specific', vendorAction],
  10: ['GAS Initial Request', dialogToken, query('Request', f.query_request_length)],
  11: [
    'GAS Initial Response',
    dialogToken,
    outcome.status_code,
    f.gas_comeback_delay,
    query('Response', f.query_response_length),
  ],
  12: ['GAS Comeback Request', dialogToken],
  13: ['GAS Comeback Response', dialogToken, outcome.status_code, opaque],
};

const STYLE = { field: 'fixed.publicact', base: 'hex' } as const;

export const publicAction = category(
  'Public Action',
  {
    ...DUAL,
    0: ['20/40 BSS Coexistence Management'],
    32: ['FTM Request', headline('FTM Request'), timingRequest],
    33: ['FTM', headline('FTM'), dialogToken, ...Object.values(timing)],
    34: ['FILS Discovery', opaque],
  },
  { ...STYLE, title: 'Public Action' },
);

export const protectedAction = category(
  'Protected Dual of Public Action',
  Object.fromEntries(Object.entries(DUAL).map(([code, [name, ...steps]]) => [code, [`Protected ${name}`, ...steps]])),
  { ...STYLE, title: 'Protected Public Action' },
);
