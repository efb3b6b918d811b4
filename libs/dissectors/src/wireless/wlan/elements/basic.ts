/** The short elements of beacons, probes and associations. */
import {
  bytes,
  type Field,
  fields,
  hex,
  hexBytes,
  i8,
  none,
  type Packet,
  printable,
  type Reader,
  SET,
  string,
  u8,
  u16,
  YES_NO,
} from '@dorsal/epan';
import { echoed, type Kinds, repeated, type Step } from '../../../shared/steps.ts';
import { told } from '../../attributes.ts';
import { bit, bitfield, decimal, hexadecimal, reserved } from '../../subfields.ts';

const BASIC_RATE = 0x80;
const RATES = [2, 3, 4, 5, 6, 9, 11, 12, 18, 22, 24, 27, 36, 44, 48, 54, 66, 72, 96, 108];
const SELECTORS: Record<number, string> = {
  251: 'SAE Hash to Element Only',
  252: 'EPD',
  253: 'GLK',
  254: 'VHT PHY',
  255: 'HT PHY',
};
const FIRST_OPERATING_TRIPLET = 201;
const ENVIRONMENTS: Record<number, string> = {
  1: 'Operating classes in the United States',
  2: 'Operating classes in Europe',
  3: 'Operating classes in Japan',
  4: 'Global operating classes',
  5: 'S1G operating classes',
  6: 'Operating classes in China',
  32: 'All',
  73: 'Indoor',
  79: 'Outdoor',
  88: 'Non Country Entity',
};

function rateName(code: number): string | undefined {
  const halves = code & ~BASIC_RATE;
  return RATES.includes(halves) ? `${halves / 2}${code & BASIC_RATE ? '(B)' : ''}` : SELECTORS[code];
}

/** A network's name is any bytes. It is quoted if it is text. */
function networkName(name: Uint8Array): string {
  const text = Buffer.from(name).toString();
  return /[\p{Cc}\ufffd]/u.test(text) ? hexBytes(name) : `"${text}"`;
}

const DEEP_SLEEP = 'of the peer-specific mesh power modes is deep sleep mode';
export const DEEP_SLEEPERS = [`At least one ${DEEP_SLEEP}`, `None ${DEEP_SLEEP}`] as const;

export const b = fields('wlan', {
  ssid: bytes('SSID', { format: (name) => (name.length === 0 ? '<MISSING>' : networkName(name)) }),
  supported_rates: u8('Supported Rates', { base: 'hex', labels: rateName }),
  extended_supported_rates: u8('Extended Supported Rates', { base: 'hex', labels: rateName }),
  'ds.current_channel': u8('Current Channel'),
  'tim.dtim_count': u8('DTIM count'),
  'tim.dtim_period': u8('DTIM period'),
  bitmapControl: bitfield('wlan.tim.bmapctl', 'Bitmap control', 1, {
    multicast: bit('Multicast'),
    offset: hexadecimal(7, 'Bitmap Offset'),
  }),
  'tim.partial_virtual_bitmap': bytes('Partial Virtual Bitmap'),
  'tim.aid': u8('Association ID', { base: 'hex' }),
  'ibss.atim_windows': u16('Atim Windows', { base: 'hex' }),
  'country_info.code': string('Code', { size: 2 }),
  'country_info.environment': u8('Environment', { labels: ENVIRONMENTS }),
  'country_info.fnm': none('Country Info'),
  'country_info.fnm.fcn': u8('First Channel Number'),
  'country_info.fnm.nc': u8('Number of Channels'),
  'country_info.fnm.mtpl': i8('Maximum Transmit Power Level', { unit: ' dBm' }),
  'country_info.rrc': none('Country Info'),
  'country_info.rrc.oei': u8('Operating Extension Identifier'),
  'country_info.rrc.oc': u8('Operating Class'),
  'country_info.rrc.cc': u8('Coverage Class'),
  'country_info.padding': bytes('Padding'),
  'qbss.version': u8('QBSS Version'),
  'qbss.scount': u16('Station Count'),
  'qbss.cu': u8('Channel Utilization', { format: (share) => `${share} (${Math.floor((share * 100) / 255)}%)` }),
  'qbss.adc': u16('Available Admission Capacity', { format: (units) => `${units} (${units * 32} us/s)` }),
  'tag.challenge_text': bytes('Challenge Text'),
  'powercon.local': u8('Local Power Constraint'),
  'powercap.min': i8('Minimum Transmit Power'),
  'powercap.max': i8('Maximum Transmit Power'),
  'tcprep.trsmt_pow': i8('Transmit Power'),
  'tcprep.link_mrg': i8('Link Margin'),
  supchan: none('Supported Channels Set'),
  'supchan.first': u8('First Supported Channel'),
  'supchan.range': u8('Supported Channel Range'),
  'csa.channel_switch_mode': u8('Channel Switch Mode'),
  'csa.new_channel_number': u8('New Channel Number'),
  'csa.channel_switch.count': u8('Channel Switch Count'),
  erp: bitfield('wlan.erp_info', 'ERP Information', 1, {
    erp_present: bit('Non ERP Present', SET),
    use_protection: bit('Use Protection', SET),
    barker_preamble_mode: bit('Barker Preamble Mode', SET),
    reserved: reserved(5),
  }),
  'mobility_domain.mdid': u16('Mobility Domain Identifier', { base: 'hex' }),
  transition: bitfield('wlan.mobility_domain.ft_capab', 'FT Capability and Policy', 1, {
    ft_over_ds: hexadecimal(1, 'Fast BSS Transition over DS'),
    resource_req: hexadecimal(1, 'Resource Request Protocol Capability'),
    reserved: reserved(6),
  }),
  'supopeclass.current': u8('Current Operating Class'),
  'supopeclass.alt': none('Alternate Operating Classes'),
  coexistence: bitfield('wlan.20_40_bc', '20/40 BSS Coexistence Flags', 1, {
    information_request: bit('Information Request'),
    forty_mhz_intolerant: bit('Forty MHz Intolerant'),
    '20_mhz_bss_width_request': bit('20 MHz BSS Width Request'),
    obss_scanning_exemption_request: bit('OBSS Scanning Exemption Request'),
    obss_scanning_exemption_grant: bit('OBSS Scanning Exemption Grant'),
    reserved: reserved(3),
  }),
  'mesh.id': string('Mesh ID'),
  power: bitfield('wlan.vht.tpe.pwr_info', 'Tx Pwr Info', 1, {
    count: decimal(3, 'Max Tx Pwr Count'),
    unit: decimal(3, 'Max Tx Pwr Unit Interpretation', { 0: 'EIRP' }),
    reserved: decimal(2, 'Reserved'),
  }),
});

const scanning = fields('wlan.obss', {
  spd: u16('Scan Passive Dwell'),
  sad: u16('Scan Active Dwell'),
  cwtsi: u16('Channel Width Trigger Scan Interval'),
  sptpc: u16('Scan Passive Total Per Channel'),
  satpc: u16('Scan Active Total Per Channel'),
  wctdf: u16('Width Channel Transition Delay Factor'),
  sat: u16('Scan Activity Threshold'),
});

const mesh = fields('wlan.mesh.config', {
  ps_protocol: u8('Path Selection Protocol', { base: 'hex' }),
  ps_metric: u8('Path Selection Metric', { base: 'hex' }),
  cong_ctl: u8('Congestion Control', { base: 'hex' }),
  sync_method: u8('Synchronization Method', { base: 'hex' }),
  auth_protocol: u8('Authentication Protocol', { base: 'hex' }),
  formation: bitfield('wlan.mesh.config.formation_info', 'Formation Info', 1, {
    'wlan.mesh.formation_info.connect_to_mesh_gate': bit('Connected to Mesh Gate', YES_NO),
    num_peers: decimal(6, 'Number of Peerings'),
    'wlan.mesh.formation_info.connect_to_as': bit('Connected to AS', YES_NO),
  }),
  capability: bitfield('wlan.mesh.config.cap', 'Capability', 1, {
    accept: bit('Accepting Additional Mesh Peerings', YES_NO),
    mcca_support: bit('MCCA Support', YES_NO),
    mcca_enabled: bit('MCCA Enabled', YES_NO),
    forwarding: bit('Mesh Forwarding', YES_NO),
    mbca_enabled: bit('MBCA Enabled', YES_NO),
    tbtt_adjusting: bit('TBTT Adjustment', YES_NO),
    power_save_level: bit('Power Save', DEEP_SLEEPERS),
    reserved: reserved(1),
  }),
});

const HALF_DBM = { format: (halves: number): string => `${(halves / 2).toFixed(1)} dBm` };
const powerLimits = fields('wlan.vht.tpe', {
  pwr_constr_20: i8('Local Max Tx Pwr Constraint 20MHz', HALF_DBM),
  pwr_constr_40: i8('Local Max Tx Pwr Constraint 40MHz', HALF_DBM),
  pwr_constr_80: i8('Local Max Tx Pwr Constraint 80MHz', HALF_DBM),
  pwr_constr_160: i8('Local Max Tx Pwr Constraint 160MHz/80+80 MHz', HALF_DBM),
});

export const basicFields = [b, scanning, mesh, powerLimits];

function ssid(r: Reader, p: Packet): void {
  const name = r.read(b.ssid);
  r.parent?.append(`: ${name.length > 0 ? networkName(name) : 'Wildcard SSID'}`);
  p.info?.append(`, SSID=${name.length > 0 ? networkName(name) : 'Wildcard (Broadcast)'}`);
}

function meshId(r: Reader, p: Packet): void {
  const name = r.read(b['mesh.id']);
  if (name === '') return;
  r.parent?.append(`: ${printable(name)}`);
  p.info?.append(`, MESHID=${printable(name)}`);
}

function rates(field: Field<number>): Step[] {
  return [
    repeated(echoed(field, (code) => ` ${rateName(code) ?? 'Unknown Rate'},`)),
    (r) => r.parent?.append(' [Mbit/sec]'),
  ];
}

function trafficMap(r: Reader): void {
  const count = r.read(b['tim.dtim_count']);
  const period = r.read(b['tim.dtim_period']);
  r.parent?.append(`: DTIM ${count} of ${period} bitmap`);
  const firstOctet = r.read(b.bitmapControl) & 0xfe;
  const start = r.pos;
  for (const [index, octet] of r.read(b['tim.partial_virtual_bitmap']).entries()) {
    for (let position = 0; octet >> position !== 0; position++) {
      if (octet & (1 << position)) r.add(b['tim.aid'], (firstOctet + index) * 8 + position, start + index, 1);
    }
  }
}

function triplet(r: Reader, head: Field, ...parts: Field<number>[]): void {
  const item = r.open(head, parts.length);
  const values = parts.map((part) => r.read(part));
  item?.append(
    `: ${parts.map(({ title, options }, index) => `${title}: ${values[index]}${options.unit ?? ''}`).join(', ')}`,
  );
  r.close();
}

function country(r: Reader): void {
  const code = r.read(b['country_info.code']);
  const environment = r.read(b['country_info.environment']);
  r.parent?.append(
    `: Country Code ${printable(code)}, Environment ${ENVIRONMENTS[environment] ?? `Unknown (${hex(environment, 2)})`}`,
  );
  while (r.remaining >= 3) {
    if (r.u8At() < FIRST_OPERATING_TRIPLET)
      triplet(
        r,
        b['country_info.fnm'],
        b['country_info.fnm.fcn'],
        b['country_info.fnm.nc'],
        b['country_info.fnm.mtpl'],
      );
    else
      triplet(r, b['country_info.rrc'], b['country_info.rrc.oei'], b['country_info.rrc.oc'], b['country_info.rrc.cc']);
  }
  if (r.remaining > 0) r.show(b['country_info.padding']);
}

function load(r: Reader): void {
  r.parent?.append(' 802.11e CCA Version');
  r.add(b['qbss.version'], 2, 0, r.length);
  r.showAll(b['qbss.scount'], b['qbss.cu'], b['qbss.adc']);
}

function channelSet(r: Reader): void {
  const item = r.open(b.supchan, 2)?.append(` #${r.pos / 2 + 1}`);
  const first = r.read(b['supchan.first']);
  const range = r.read(b['supchan.range']);
  item?.append(` First: ${first}, Range: ${range} `);
  r.close();
}

function alternateClasses(r: Reader): void {
  const classes = r.bytes(r.remaining);
  if (classes.length > 0) r.add(b['supopeclass.alt'], undefined, 1, classes.length)?.append(`: ${classes.join(', ')}`);
}

function powerEnvelope(r: Reader): void {
  const count = (r.read(b.power) & 0x07) + 1;
  r.showAll(...Object.values(powerLimits).slice(0, count));
}

export const BASIC_ELEMENTS: Kinds = {
  0: ['SSID parameter set', ssid],
  1: ['Supported Rates', ...rates(b.supported_rates)],
  3: ['DS Parameter set', told(b['ds.current_channel'], ': Current Channel: ')],
  5: ['Traffic Indication Map (TIM)', trafficMap],
  6: ['IBSS Parameter set', echoed(b['ibss.atim_windows'], (window) => `: ATIM window ${hex(window)}`)],
  7: ['Country Information', country],
  11: ['QBSS Load Element', load],
  16: ['Challenge text', b['tag.challenge_text']],
  32: ['Power Constraint', echoed(b['powercon.local'])],
  33: ['Power Capability', told(b['powercap.min'], ' Min: '), told(b['powercap.max'], ', Max: ')],
  35: ['TPC Report', told(b['tcprep.trsmt_pow'], ' Transmit Power: '), told(b['tcprep.link_mrg'], ', Link Margin: ')],
  36: ['Supported Channels', repeated(channelSet)],
  37: [
    'Channel Switch Announcement',
    told(b['csa.channel_switch_mode'], ' Mode: '),
    told(b['csa.new_channel_number'], ', Number: ', ' '),
    told(b['csa.channel_switch.count'], ', Count: ', ' '),
  ],
  42: ['ERP Information', b.erp],
  47: ['ERP Information', b.erp],
  50: ['Extended Supported Rates', ...rates(b.extended_supported_rates)],
  54: ['Mobility Domain', b['mobility_domain.mdid'], b.transition],
  59: ['Supported Operating Classes', b['supopeclass.current'], alternateClasses],
  72: ['20/40 BSS Coexistence', b.coexistence],
  74: ['Overlapping BSS Scan Parameters', ...Object.values(scanning)],
  113: ['Mesh Configuration', ...Object.values(mesh)],
  114: ['Mesh ID', meshId],
  195: ['Tx Power Envelope', powerEnvelope],
};
