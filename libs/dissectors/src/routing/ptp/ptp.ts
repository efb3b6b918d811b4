import {
  bytes,
  double,
  type Field,
  type FieldTable,
  fields,
  flag,
  hexBytes,
  i8,
  i16,
  i24,
  i32,
  i64,
  protocol,
  type Reader,
  string,
  u8,
  u16,
  u24,
  u32,
  u48,
  u64,
} from '@dorsal/epan';
import { grouped, ifMore, numbered, runSteps, type Step, type Steps, skipped } from '../../shared/steps.ts';
import { MESSAGE_TYPES, showAnnounceTlvs, showManagement, showSignals, TLV_TYPES, tlvFields } from './tlvs.ts';

const GPTP = 1;
/** The middle of a clock identity that was made from a MAC address. */
const FROM_MAC = 0xfffe;
const hexadecimal = { base: 'hex' } as const;

const FLAGS: Readonly<Record<string, readonly [title: string, mask: number]>> = {
  security: ['PTP_SECURITY', 0x8000],
  specific2: ['PTP profile Specific 2', 0x4000],
  specific1: ['PTP profile Specific 1', 0x2000],
  unicast: ['PTP_UNICAST', 0x400],
  twostep: ['PTP_TWO_STEP', 0x200],
  alternatemaster: ['PTP_ALTERNATE_MASTER', 0x100],
  synchronizationUncertain: ['SYNCHRONIZATION_UNCERTAIN', 0x40],
  frequencytraceable: ['FREQUENCY_TRACEABLE', 0x20],
  timetraceable: ['TIME_TRACEABLE', 0x10],
  timescale: ['PTP_TIMESCALE', 8],
  utcreasonable: ['PTP_UTC_REASONABLE', 4],
  li59: ['PTP_LI_59', 2],
  li61: ['PTP_LI_61', 1],
};

const PRECISIONS = [
  '25 ns',
  '100 ns',
  '250 ns',
  ...['us', 'ms'].flatMap((unit) => ['1', '2,5', '10', '25', '100', '250'].map((size) => `${size} ${unit}`)),
  '1 s',
  '10 s',
];
const ACCURACIES = {
  ...numbered(0x20, ...PRECISIONS.map((precision) => `The time is accurate to within ${precision}`)),
  254: 'Accuracy Unknown',
};

const f = fields('ptp.v2', {
  majorsdoid: u8('majorSdoId', { base: 'hex', mask: 0xf0, labels: { 1: 'gPTP Domain', 2: 'CMLDS' } }),
  messagetype: u8('messageType', { base: 'hex', mask: 0x0f, labels: MESSAGE_TYPES }),
  minorversionptp: u8('minorVersionPTP', { mask: 0xf0 }),
  versionptp: u8('versionPTP', { mask: 0x0f }),
  messagelength: u16('messageLength'),
  domainnumber: u8('domainNumber'),
  minorsdoid: u8('minorSdoId'),
  flags: u16('flags', {
    base: 'hex',
    bits: Object.fromEntries(Object.entries(FLAGS).map(([key, [title, mask]]) => [`flags.${key}`, flag(title, mask)])),
  }),
  'correction.ns': i64('correction', { format: (time) => `Ns: ${time} nanoseconds` }),
  'correction.subns': double('correctionSubNs'),
  messagetypespecific: u32('messageTypeSpecific'),
  clockidentity: u64('ClockIdentity', hexadecimal),
  clockidentity_manuf: string('MAC Vendor'),
  sourceportid: u16('SourcePortID'),
  sequenceid: u16('sequenceId'),
  controlfield: u8('controlField', {
    labels: ['Sync', 'Delay_Req', 'Follow_Up', 'Delay_Resp', 'Management', 'Other'].map((name) => `${name} Message`),
  }),
  logmessageperiod: i8('logMessagePeriod'),
  'fu.preciseorigintimestamp.32bit': u32('preciseOriginTimestamp (32bit)', { hidden: true }),
});

function timestamp(name: string, title: string): FieldTable {
  return fields(`ptp.v2.${name}`, { seconds: u48(`${title} (seconds)`), nanoseconds: i32(`${title} (nanoseconds)`) });
}

function port(message: string, title: string, identity: string, id: string): FieldTable {
  return fields(`ptp.v2.${message}`, {
    [identity]: u64(`${title}PortIdentity`, hexadecimal),
    [id]: u16(`${title}PortId`),
  });
}

const requester = (message: string, identity: string): FieldTable =>
  port(message, 'requestingSource', identity, 'requestingsourceportid');
const target = (message: string): FieldTable => port(message, 'target', 'targetportidentity', 'targetportid');

/** Runs of fields, in the order in which they are sent. */
const parts = {
  origin: timestamp('sdr.origintimestamp', 'originTimestamp'),
  preciseOrigin: timestamp('fu.preciseorigintimestamp', 'preciseOriginTimestamp'),
  received: timestamp('dr.receivetimestamp', 'receiveTimestamp'),
  requester: requester('dr', 'requestingsourceportidentity'),
  peerOrigin: timestamp('pdrq.origintimestamp', 'originTimestamp'),
  peerReceived: timestamp('pdrs.requestreceipttimestamp', 'requestreceiptTimestamp'),
  peerRequester: requester('pdrs', 'requestingportidentity'),
  peerResponse: timestamp('pdfu.responseorigintimestamp', 'responseOriginTimestamp'),
  followedRequester: requester('pdfu', 'requestingportidentity'),
  announced: {
    ...timestamp('an.origintimestamp', 'originTimestamp'),
    ...fields('ptp.v2.an', { origincurrentutcoffset: i16('originCurrentUTCOffset') }),
  },
  grandmaster: fields('ptp.v2.an', {
    priority1: u8('priority1'),
    grandmasterclockclass: u8('grandmasterClockClass'),
    grandmasterclockaccuracy: u8('grandmasterClockAccuracy', { base: 'hex', labels: ACCURACIES }),
    grandmasterclockvariance: u16('grandmasterClockVariance'),
    priority2: u8('priority2'),
    grandmasterclockidentity: u64('grandmasterClockIdentity', hexadecimal),
    localstepsremoved: u16('localStepsRemoved'),
    source: u8('TimeSource', {
      name: 'ptp.v2.timesource',
      base: 'hex',
      labels: {
        16: 'ATOMIC_CLOCK',
        32: 'GPS',
        48: 'TERRESTRIAL_RADIO',
        64: 'PTP',
        80: 'NTP',
        96: 'HAND_SET',
        144: 'OTHER',
        160: 'INTERNAL_OSCILLATOR',
      },
    }),
  }),
  signalled: target('sig'),
  managed: {
    ...target('mm'),
    ...fields('ptp.v2.mm', {
      startingboundaryhops: u8('startingBoundaryHops'),
      boundaryhops: u8('boundaryHops'),
      action: u8('action', { mask: 0x0f, labels: ['GET', 'SET', 'RESPONSE', 'COMMAND', 'ACKNOWLEDGE'] }),
    }),
  },
  followUp: fields('ptp.as.fu', {
    tlvType: u16('tlvType', { labels: TLV_TYPES }),
    lengthField: u16('lengthField'),
    organizationId: u24('organizationId'),
    organizationSubType: i24('OrganizationSubType'),
    cumulativeScaledRateOffset: u32('cumulativeScaledRateOffset'),
    gmTimeBaseIndicator: u16('gmTimeBaseIndicator'),
    lastGmPhaseChange: bytes('lastGMPhaseChange', { size: 12 }),
    scaledLastGmFreqChange: i32('scaledLastGmFreqChange'),
  }),
};

const all = (...tables: FieldTable[]): Field[] => tables.flatMap(Object.values);

function showPreciseOrigin(r: Reader): void {
  const nanoseconds = r.bigAt(r.pos, 6) * 1_000_000_000n + r.bigAt(r.pos + 6, 4);
  r.showAll(...all(parts.preciseOrigin));
  r.add(f['fu.preciseorigintimestamp.32bit'], Number(BigInt.asUintN(32, nanoseconds)), r.pos - 10, 10);
}

const followUpTlv: Step = (r, p) =>
  r.u8At(0) >> 4 === GPTP && runSteps(r, p, [grouped('Follow Up information TLV', ...all(parts.followUp))]);

/** By message type. */
const BODIES: Readonly<Record<number, Steps>> = {
  0: [...all(parts.origin)],
  1: [...all(parts.origin)],
  2: [...all(parts.peerOrigin)],
  3: [...all(parts.peerReceived, parts.peerRequester)],
  8: [showPreciseOrigin, ifMore(followUpTlv)],
  9: [...all(parts.received, parts.requester)],
  10: [...all(parts.peerResponse, parts.followedRequester)],
  11: [...all(parts.announced), skipped(1), ...all(parts.grandmaster), showAnnounceTlvs],
  12: [...all(parts.signalled), showSignals],
  13: [...all(parts.managed), showManagement],
};

function showCorrection(r: Reader): void {
  r.group();
  const [whole, fraction] = [BigInt.asIntN(48, r.bigAt(r.pos, 6)), r.u16At(r.pos + 6) / 0x10000];
  r.add(f['correction.ns'], whole, r.pos, 6);
  r.add(f['correction.subns'], fraction, r.pos + 6, 2);
  r.skip(8)
    .close()
    ?.setLabel(`correctionField: ${(Number(whole) + fraction).toFixed(6)} nanoseconds`);
}

function showClock(r: Reader): void {
  r.open(f.clockidentity);
  if (r.u16At(r.pos + 3) === FROM_MAC) r.add(f.clockidentity_manuf, hexBytes(r.bytesAt(r.pos, 3), ':'), r.pos, 3);
  r.skip(f.clockidentity.size).close();
}

/** The Precision Time Protocol, version 2: IEEE 1588 and 802.1AS. */
export const ptp = protocol({
  name: 'ptp',
  title: 'Precision Time Protocol (IEEE1588)',
  column: 'PTPv2',
  short: 'PTP',
  fields: [f, ...tlvFields, ...Object.values(parts)],
  joins: { ethertype: [0x88f7], 'udp.port': [319, 320] },
  accepts: (r) => (r.u8At(1) & f.versionptp.mask) === 2,
  dissect(r, p) {
    const type = r.showBits(f.majorsdoid, f.messagetype) & f.messagetype.mask;
    p.info?.set(MESSAGE_TYPES[type] ?? `Unknown PTP Message (${type})`);
    r.showBits(f.minorversionptp, f.versionptp);
    r.limit(r.read(f.messagelength));
    r.showAll(f.domainnumber, f.minorsdoid, f.flags);
    showCorrection(r);
    r.show(f.messagetypespecific);
    showClock(r);
    r.showAll(f.sourceportid, f.sequenceid, f.controlfield, f.logmessageperiod);
    runSteps(r, p, BODIES[type] ?? []);
  },
});
