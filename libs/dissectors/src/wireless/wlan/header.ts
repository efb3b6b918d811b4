/** The frame control field and the addresses, IEEE 802.11 section 9.2. */
import {
  type Address,
  ether,
  expert,
  type Field,
  fields,
  flag,
  type Packet,
  type Reader,
  string,
  u8,
  u16,
} from '@dorsal/epan';
import { numbered } from '../../shared/steps.ts';

export const Type = { management: 0, control: 1, data: 2 } as const;

/** A frame's type in the high four bits, and its subtype in the low. */
export const Kind = {
  associationRequest: 0x00,
  associationResponse: 0x01,
  reassociationRequest: 0x02,
  reassociationResponse: 0x03,
  probeRequest: 0x04,
  probeResponse: 0x05,
  beacon: 0x08,
  disassociation: 0x0a,
  authentication: 0x0b,
  deauthentication: 0x0c,
  action: 0x0d,
  actionNoAck: 0x0e,
  trigger: 0x12,
  reportPoll: 0x14,
  announcement: 0x15,
  blockAckRequest: 0x18,
  blockAck: 0x19,
  powerSavePoll: 0x1a,
  requestToSend: 0x1b,
  freePeriodEnd: 0x1e,
  freePeriodEndAck: 0x1f,
} as const;

export const DataSubtype = { poll: 0x2, empty: 0x4, qos: 0x8 } as const;
export const Flag = {
  toDs: 0x01,
  fromDs: 0x02,
  more: 0x04,
  retry: 0x08,
  asleep: 0x10,
  protected: 0x40,
  order: 0x80,
} as const;
const FLAG_LETTERS = 'opmPRMFT';
const NOT_A_DURATION = 0x8000;

const KIND_NAMES: Readonly<Record<number, string>> = {
  ...numbered(
    0x00,
    'Association Request',
    'Association Response',
    'Reassociation Request',
    'Reassociation Response',
    'Probe Request',
    'Probe Response',
    'Measurement Pilot',
  ),
  ...numbered(
    0x08,
    'Beacon frame',
    'ATIM',
    'Disassociate',
    'Authentication',
    'Deauthentication',
    'Action',
    'Action No Ack',
    'Aruba Management',
  ),
  18: 'Trigger',
  20: 'Beamforming Report Poll',
  21: 'VHT/HE NDP Announcement',
  ...numbered(
    0x17,
    'Control Wrapper',
    '802.11 Block Ack Req',
    '802.11 Block Ack',
    'Power-Save poll',
    'Request-to-send',
    'Clear-to-send',
    'Acknowledgement',
    'CF-End (Control-frame)',
    'CF-End + CF-Ack (Control-frame)',
  ),
  ...numbered(
    0x20,
    'Data',
    'Data + CF-Ack',
    'Data + CF-Poll',
    'Data + CF-Ack + CF-Poll',
    'Null function (No data)',
    'Acknowledgement (No data)',
    'CF-Poll (No data)',
    'CF-Ack/Poll (No data)',
  ),
  ...numbered(
    0x28,
    'QoS Data',
    'QoS Data + CF-Acknowledgment',
    'QoS Data + CF-Poll',
    'QoS Data + CF-Ack + CF-Poll',
    'QoS Null function (No data)',
  ),
  ...numbered(0x2e, 'QoS CF-Poll (No Data)', 'QoS CF-Ack + CF-Poll (No data)', 'DMG Beacon', 'S1G Beacon'),
};

export const h = fields('wlan', {
  'fc.type_subtype': u16('Type/Subtype', { base: 'hex', labels: KIND_NAMES }),
  fc: u16('Frame Control Field', { base: 'hex' }),
  'fc.version': u8('Version', { mask: 0x03 }),
  'fc.type': u8('Type', {
    mask: 0x0c,
    labels: numbered(0, 'Management frame', 'Control frame', 'Data frame', 'Extension frame'),
  }),
  'fc.subtype': u8('Subtype', { mask: 0xf0 }),
  flags: u8('Flags', {
    base: 'hex',
    bits: {
      'fc.ds': u8('DS status', {
        base: 'hex',
        mask: 0x03,
        labels: numbered(
          0,
          'Not leaving DS or network is operating in AD-HOC mode (To DS: 0 From DS: 0)',
          'Frame from STA to DS via an AP (To DS: 1 From DS: 0)',
          'Frame from DS to a STA via AP(To DS: 0 From DS: 1)',
          'WDS (AP to AP) or Mesh (MP to MP) Frame (To DS: 1 From DS: 1)',
        ),
      }),
      'fc.tods': flag('To DS', Flag.toDs, ['Frame is entering DS', 'Frame is not entering DS'], { hidden: true }),
      'fc.fromds': flag('From DS', Flag.fromDs, ['Frame is exiting DS', 'Frame is not exiting DS'], { hidden: true }),
      'fc.frag': flag('More Fragments', Flag.more, ['More fragments follow', 'This is the last fragment']),
      'fc.retry': flag('Retry', Flag.retry, ['Frame is being retransmitted', 'Frame is not being retransmitted']),
      'fc.pwrmgt': flag('PWR MGT', Flag.asleep, ['STA will go to sleep', 'STA will stay up']),
      'fc.moredata': flag('More Data', 0x20, ['Data is buffered for STA at AP', 'No data buffered']),
      'fc.protected': flag('Protected flag', Flag.protected, ['Data is protected', 'Data is not protected']),
      'fc.order': flag('+HTC/Order flag', Flag.order, ['Strictly ordered', 'Not strictly ordered']),
    },
  }),
  duration: u16('Duration', { mask: 0x7fff, unit: ' microseconds' }),
  aid: u16('Association ID', { mask: 0x3fff }),
  frag: u16('Fragment number', { mask: 0x000f }),
  seq: u16('Sequence number', { mask: 0xfff0 }),
  'fc.retry.expert': expert('note', 'sequence', 'Retransmission (retry)'),
});

const RETRY = h.flags.bits.find((bit) => bit.mask === Flag.retry) as Field;

export type Role = Readonly<{ address: Field<Address>; resolved: Field<string> }>;

function role(key: string, title: string, hidden: boolean = false): Role {
  return fields('wlan', {
    address: ether(title, { name: `wlan.${key}`, hidden }),
    resolved: string(`${title} (resolved)`, { name: `wlan.${key}_resolved`, hidden: true }),
  });
}

export const roles = {
  receiver: role('ra', 'Receiver address'),
  transmitter: role('ta', 'Transmitter address'),
  destination: role('da', 'Destination address'),
  source: role('sa', 'Source address'),
  bssid: role('bssid', 'BSS Id'),
  station: role('staa', 'STA address'),
  any: role('addr', 'Hardware address', true),
};

/** Where each address stands in a header that has it. */
export const AddressAt = { first: 4, second: 10, third: 16, fourth: 24 } as const;

export function showResolved(r: Reader, p: Packet, at: number, { resolved }: Role): void {
  if (p.wants(resolved)) r.add(resolved, p.names.short(r.etherAt(at)), at, 6);
}

export function showAddress(r: Reader, p: Packet, at: number, ...list: Role[]): void {
  for (const each of list) {
    r.showAt(each.address, at);
    showResolved(r, p, at, each);
  }
}

export class FrameControl {
  readonly type: number;
  readonly subtype: number;
  readonly kind: number;
  readonly flags: number;

  constructor(r: Reader) {
    const first = r.u8At(0);
    this.type = (first >> 2) & 0x3;
    this.subtype = first >> 4;
    this.kind = (this.type << 4) | this.subtype;
    this.flags = r.u8At(1);
  }

  get name(): string {
    return KIND_NAMES[this.kind] ?? 'Unrecognized (Reserved frame)';
  }

  get hasFourAddresses(): boolean {
    return this.type === Type.data && this.has(Flag.toDs) && this.has(Flag.fromDs);
  }

  get hasQos(): boolean {
    return this.type === Type.data && (this.subtype & DataSubtype.qos) !== 0;
  }

  /** Without QoS, the order flag of a data frame has its older meaning. */
  get hasHtControl(): boolean {
    return this.has(Flag.order) && (this.hasQos || this.type === Type.management);
  }

  has(mask: number): boolean {
    return (this.flags & mask) !== 0;
  }

  flagsText(hasFcs: boolean): string {
    return (
      [...FLAG_LETTERS].map((letter, index) => (this.has(0x80 >> index) ? letter : '.')).join('') + (hasFcs ? 'C' : '')
    );
  }
}

/** Shows the first four bytes, and makes the reader little-endian for the rest. */
export function showStart(r: Reader, control: FrameControl): void {
  r.add(h['fc.type_subtype'], control.kind, 0, 1);
  r.open(h.fc);
  r.showBits(h['fc.version'], h['fc.type'], h['fc.subtype']);
  const flags = r.show(h.flags);
  if (control.has(Flag.retry)) r.expert(h['fc.retry.expert'], flags?.child(RETRY));
  r.close();
  r.little = true;
  const value = r.u16At();
  if (control.kind === Kind.powerSavePoll) r.show(h.aid);
  else if (value & NOT_A_DURATION)
    r.show(h.duration)?.setLabel(
      `Duration/ID: ${value & ~NOT_A_DURATION}${value === NOT_A_DURATION ? '' : ' (reserved)'}`,
    );
  else r.show(h.duration);
}
