import {
  type Field,
  fields,
  flag,
  hex,
  hexDigits,
  type Packet,
  protocol,
  type Reader,
  SET,
  u8,
  u16,
  u24,
} from '@dorsal/epan';
import { ETHERTYPES } from './ethertypes.ts';

const SNAP = 0xaa;
const Oui = { ethernet: 0x000000, cisco: 0x00000c, bridgeTunnel: 0x0000f8 } as const;
const Frame = { supervisory: 1, unnumbered: 3 } as const;
const UNNUMBERED_POLL = 0x10;
const MODIFIER = 0xec;

const SAPS: Readonly<Record<number, string>> = {
  0: 'NULL LSAP',
  1: 'NULL LSAP',
  2: 'LLC Sub-Layer Management',
  4: 'SNA Path Control',
  6: 'TCP/IP',
  8: 'SNA',
  12: 'SNA',
  66: 'Spanning Tree BPDU',
  126: 'ISO 8208 (X.25 over 802.2)',
  127: 'ISO 802.2',
  128: 'XNS',
  130: 'BACnet',
  152: 'ARP',
  170: 'SNAP',
  180: 'HP JetDirect Printer',
  186: 'Banyan Vines',
  188: 'Banyan Vines',
  224: 'NetWare',
  240: 'NetBIOS',
  244: 'IBM Net Management',
  248: 'HP Extended LLC',
  252: 'Remote Program Load',
  254: 'ISO Network Layer',
  255: 'Global LSAP',
};
const CISCO_PIDS: Readonly<Record<number, string>> = {
  258: 'DRIP',
  260: 'PAgP',
  261: 'MLS Hello',
  267: 'PVSTP+',
  268: 'VLAN Bridge',
  273: 'UDLD',
  8192: 'CDP',
  8193: 'CGMP',
  8195: 'VTP',
  8196: 'DTP',
  8202: 'STP Uplink Fast',
};

type Functions = Readonly<Record<number, readonly [short: string, long: string]>>;
const COMMANDS: Functions = {
  0: ['UI', 'Unnumbered Information'],
  16: ['DISC', 'Disconnect'],
  24: ['UA', 'Unnumbered Acknowledge'],
  27: ['SABME', 'Set Asynchronous Balanced Mode Extended'],
  33: ['FRMR', 'Frame reject'],
  43: ['XID', 'Exchange identification'],
  56: ['TEST', 'Test'],
};
const RESPONSES: Functions = { ...COMMANDS, 3: ['DM', 'Disconnected mode'], 16: ['RD', 'Request Disconnect'] };
const SUPERVISORY: Functions = [
  ['RR', 'Receiver ready'],
  ['RNR', 'Receiver not ready'],
  ['REJ', 'Reject'],
  ['SREJ', 'Selective reject'],
];
const FRAME_TYPES = { 0: 'Information frame', 1: 'Supervisory frame', 3: 'Unnumbered frame' };

const longNames =
  (functions: Functions) =>
  (value: number): string | undefined =>
    functions[value]?.[1];
const sap = { mask: 0xfe, format: (value: number): string => SAPS[value << 1] ?? 'Unknown' };

const f = fields('llc', {
  dsap: u8('DSAP', {
    base: 'hex',
    labels: SAPS,
    bits: { 'dsap.sap': u8('SAP', sap), 'dsap.ig': flag('IG Bit', 1, ['Group', 'Individual']) },
  }),
  ssap: u8('SSAP', {
    base: 'hex',
    labels: SAPS,
    bits: { 'ssap.sap': u8('SAP', sap), 'ssap.cr': flag('CR Bit', 1, ['Response', 'Command']) },
  }),
  control: u16('Control', { base: 'hex', little: true }),
  oui: u24('Organization Code', { base: 'oui' }),
  type: u16('Type', { base: 'hex', labels: ETHERTYPES }),
  cisco_pid: u16('PID', { base: 'hex', labels: CISCO_PIDS }),
  pid: u16('Protocol ID', { base: 'hex' }),
});

const control = fields('llc.control', {
  n_r: u16('N(R)', { mask: 0xfe00 }),
  n_s: u16('N(S)', { mask: 0x00fe }),
  p: flag('Poll', UNNUMBERED_POLL, SET),
  f: flag('Final', UNNUMBERED_POLL, SET),
  longPoll: flag('Poll', 0x0100, SET, { name: 'llc.control.p' }),
  longFinal: flag('Final', 0x0100, SET, { name: 'llc.control.f' }),
  s_ftype: u16('Supervisory frame type', { base: 'hex', mask: 0x0c, labels: longNames(SUPERVISORY) }),
  u_modifier_cmd: u8('Command', { base: 'hex', mask: MODIFIER, labels: longNames(COMMANDS) }),
  u_modifier_resp: u8('Response', { base: 'hex', mask: MODIFIER, labels: longNames(RESPONSES) }),
  ftype: u8('Frame type', { base: 'hex', mask: 3, labels: FRAME_TYPES }),
  informationType: u16('Frame type', { name: 'llc.control.ftype', base: 'hex', mask: 1, labels: FRAME_TYPES }),
  supervisoryType: u16('Frame type', { name: 'llc.control.ftype', base: 'hex', mask: 3, labels: FRAME_TYPES }),
});

/** The summary of a control field, and its parts. */
function controlParts(word: number, isResponse: boolean): [string, ...(Field | false)[]] {
  const mark = isResponse ? ' F' : ' P';
  if ((word & 3) === Frame.unnumbered) {
    const polls = (word & UNNUMBERED_POLL) !== 0;
    const name = (isResponse ? RESPONSES : COMMANDS)[(word & MODIFIER) >> 2]?.[0] ?? 'Unknown';
    const [poll, modifier] = isResponse ? [control.f, control.u_modifier_resp] : [control.p, control.u_modifier_cmd];
    return [`U${polls ? mark : ''}, func=${name}`, polls && poll, modifier, control.ftype];
  }
  const polls = (word & 0x100) !== 0;
  if ((word & 3) === Frame.supervisory) {
    const text = `S${polls ? mark : ''}, func=${SUPERVISORY[(word >> 2) & 3][0]}, N(R)=${word >> 9}`;
    return [
      text,
      control.n_r,
      polls && (isResponse ? control.longFinal : control.longPoll),
      control.s_ftype,
      control.supervisoryType,
    ];
  }
  const text = `I${polls ? ' P' : ''}, N(R)=${word >> 9}, N(S)=${(word & 0xfe) >> 1}`;
  return [text, control.n_r, control.n_s, polls && control.longPoll, control.informationType];
}

/** Returns whether the frame carries information. */
function readControl(r: Reader, p: Packet, isResponse: boolean): boolean {
  const size = (r.u8At() & 3) === Frame.unnumbered ? 1 : 2;
  const word = r.uintAt(r.pos, size, true);
  const [text, ...parts] = controlParts(word, isResponse);
  p.info?.set(text);
  r.open(f.control, size)?.setLabel(`Control field: ${text} (0x${hexDigits(word, size * 2).toUpperCase()})`);
  for (const part of parts) if (part) r.addUnit(part, word, r.pos, size);
  r.skip(size).close();
  return (word & 1) === 0 || (word & ~UNNUMBERED_POLL) === Frame.unnumbered;
}

function handOverSnap(r: Reader, p: Packet, carries: boolean): boolean {
  const oui = r.read(f.oui);
  const isEtherType = oui === Oui.ethernet || oui === Oui.bridgeTunnel;
  const type = r.read(isEtherType ? f.type : oui === Oui.cisco ? f.cisco_pid : f.pid);
  p.root?.setLength(r.pos);
  p.info?.append(
    `; SNAP, OUI 0x${hexDigits(oui, 6).toUpperCase()} (${p.names.vendor(oui) ?? 'Unknown'}), PID 0x${hexDigits(type, 4).toUpperCase()}`,
  );
  if (!carries) return false;
  return isEtherType ? p.dispatch('ethertype', type, r) : oui === Oui.cisco && p.dispatch('llc.cisco_pid', type, r);
}

/** Logical-Link Control, IEEE 802.2, with SNAP. */
export const llc = protocol({
  name: 'llc',
  title: 'Logical-Link Control',
  column: 'LLC',
  fields: [f, control],
  joins: { 'sll.ltype': [4], ethertype: [0x8870], wtap_encap: [10] },
  tables: ['llc.dsap', 'llc.cisco_pid', 'ethertype'],
  calls: ['data'],
  dissect(r, p) {
    const dsap = r.read(f.dsap);
    const ssap = r.read(f.ssap);
    const carries = readControl(r, p, (ssap & 1) !== 0);
    p.root?.setLength(r.pos);
    if (dsap === SNAP && ssap === SNAP) {
      if (!handOverSnap(r, p, carries)) p.call('data', r);
      return;
    }
    const name = (value: number): string => SAPS[value & 0xfe] ?? hex(value & 0xfe, 2);
    p.info?.append(
      `; DSAP ${name(dsap)} ${dsap & 1 ? 'Group' : 'Individual'}, SSAP ${name(ssap)} ${ssap & 1 ? 'Response' : 'Command'}`,
    );
    if (!(carries && p.dispatch('llc.dsap', dsap, r))) p.call('data', r);
  },
});
