/** The TLVs of announce, signalling and management messages. */
import {
  bytes,
  eachTlv,
  type FieldTable,
  fields,
  flag,
  general,
  i8,
  type Packet,
  type Reader,
  u8,
  u16,
  u32,
  u64,
} from '@dorsal/epan';
import { numbered, runSteps, type Step, skipped } from '../../shared/steps.ts';

const LAYOUT = { typeSize: 2, lengthSize: 2 };
const Tlv = { management: 1, managementError: 2, request: 4, grant: 5, cancel: 6, cancelled: 7, pathTrace: 8 } as const;

export const TLV_TYPES = [
  'Reserved',
  'Management',
  'Management error status',
  'Organization extension',
  'Request unicast transmission',
  'Grant unicast transmission',
  'Cancel unicast transmission',
  'Acknowledge cancel unicast transmission',
  'Path trace',
  'Alternate time offset indicator',
];

export const MESSAGE_TYPES: Readonly<Record<number, string>> = {
  ...numbered(0, 'Sync Message', 'Delay_Req Message', 'Peer_Delay_Req Message', 'Peer_Delay_Resp Message'),
  ...numbered(
    8,
    'Follow_Up Message',
    'Delay_Resp Message',
    'Peer_Delay_Resp_Follow_Up Message',
    'Announce Message',
    'Signalling Message',
    'Management Message',
  ),
};

const MANAGED = {
  ...numbered(
    0,
    'NULL_MANAGEMENT',
    'CLOCK_DESCRIPTION',
    'USER_DESCRIPTION',
    'SAVE_IN_NON_VOLATILE_STORAGE',
    'RESET_NON_VOLATILE_STORAGE',
    'INITIALIZE',
    'FAULT_LOG',
    'FAULT_LOG_RESET',
  ),
  ...numbered(
    0x2000,
    'DEFAULT_DATA_SET',
    'CURRENT_DATA_SET',
    'PARENT_DATA_SET',
    'TIME_PROPERTIES_DATA_SET',
    'PORT_DATA_SET',
    'PRIORITY1',
    'PRIORITY2',
    'DOMAIN',
    'SLAVE_ONLY',
    'LOG_ANNOUNCE_INTERVAL',
    'ANNOUNCE_RECEIPT_TIMEOUT',
    'LOG_SYNC_INTERVAL',
    'VERSION_NUMBER',
    'ENABLE_PORT',
    'DISABLE_PORT',
    'TIME',
    'CLOCK_ACCURACY',
    'UTC_PROPERTIES',
    'TRACEABILITY_PROPERTIES',
    'TIMESCALE_PROPERTIES',
  ),
  ...numbered(0x6000, 'DELAY_MECHANISM', 'LOG_MIN_PDELAY_REQ_INTERVAL'),
};

const an = fields('ptp.v2.an', {
  tlvType: u16('tlvType', { labels: TLV_TYPES }),
  lengthField: u16('lengthField'),
  pathsequence: u64('PathSequence', { base: 'hex' }),
  'tlv.data': bytes('data'),
});

const sig = fields('ptp.v2.sig.tlv', {
  tlvType: u16('tlvType', { labels: TLV_TYPES }),
  lengthField: u16('lengthField'),
  data: bytes('data'),
  messageType: u8('messageType', { base: 'hex', mask: 0xf0, labels: MESSAGE_TYPES }),
  logInterMessagePeriod: i8('logInterMessagePeriod'),
  'logInterMessagePeriod.period': i8('period', { format: (power) => `every ${general(2 ** power)} seconds` }),
  'logInterMessagePeriod.rate': i8('rate', { format: (power) => `${general(2 ** -power)} packets/sec` }),
  durationField: u32('durationField', { unit: [' second', ' seconds'] }),
  renewalInvited: flag('renewalInvited', 1),
});

const mm = fields('ptp.v2.mm', {
  tlvType: u16('tlvType', { labels: TLV_TYPES }),
  lengthField: u16('lengthField'),
  managementId: u16('managementId', { labels: MANAGED }),
  managementErrorId: u16('managementErrorId', {
    labels: [
      'Reserved',
      'RESPONSE_TOO_BIG',
      'NO_SUCH_ID',
      'WRONG_LENGTH',
      'WRONG_VALUE',
      'NOT_SETABLE',
      'NOT_SUPPORTED',
    ],
  }),
  data: bytes('data'),
});

export const tlvFields: readonly FieldTable[] = [an, sig, mm];

export function showAnnounceTlvs(r: Reader): void {
  eachTlv(r, LAYOUT, (tlv, type) => {
    tlv.group(`${TLV_TYPES[type] ?? 'Unknown'} TLV`, tlv.length);
    tlv.showAll(an.tlvType, an.lengthField);
    if (type === Tlv.pathTrace) while (tlv.remaining > 0) tlv.show(an.pathsequence);
    else if (tlv.remaining > 0) tlv.show(an['tlv.data'], tlv.remaining);
    tlv.close();
  });
}

function showPeriod(r: Reader): void {
  r.open(sig.logInterMessagePeriod);
  r.showBits(sig['logInterMessagePeriod.period'], sig['logInterMessagePeriod.rate']);
  r.close();
}

const SIGNALS: Readonly<Record<number, Step[]>> = {
  [Tlv.request]: [sig.messageType, showPeriod, sig.durationField],
  [Tlv.grant]: [sig.messageType, showPeriod, sig.durationField, skipped(1), sig.renewalInvited],
  [Tlv.cancel]: [sig.messageType],
  [Tlv.cancelled]: [sig.messageType],
};

export function showSignals(r: Reader, p: Packet): void {
  eachTlv(r, LAYOUT, (tlv, type) => {
    tlv.enter(tlv.show(sig.tlvType));
    runSteps(tlv, p, [sig.lengthField, ...(SIGNALS[type] ?? [sig.data])]);
    tlv.close();
  });
}

export function showManagement(r: Reader): void {
  const type = r.skip(1).read(mm.tlvType);
  const body = r.take(r.read(mm.lengthField));
  if (type === Tlv.managementError) body.showAll(mm.managementErrorId, mm.managementId);
  if (type !== Tlv.management) return;
  body.show(mm.managementId);
  if (body.remaining > 0) body.show(mm.data);
}
