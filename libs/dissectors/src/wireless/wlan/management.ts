/** The bodies of management frames: fixed parameters, then elements. */
import {
  bytes,
  ENABLED,
  ether,
  type Field,
  fields,
  none,
  type Packet,
  protocolField,
  type Reader,
  u8,
  u16,
  u64,
} from '@dorsal/epan';
import { type Kinds, namesOf, numbered, runSteps, type Step, type Steps, showKind } from '../../shared/steps.ts';
import { bit, bitfield, decimal, hexadecimal, IMPLEMENTED, reserved, tableOf } from '../subfields.ts';
import { REASONS, STATUSES } from './codes.ts';
import { startingSequence } from './control.ts';
import { showElements } from './elements/elements.ts';
import { readOui } from './elements/vendor.ts';
import { Kind } from './header.ts';

const SAE = 3;
const Sae = { commit: 1, confirm: 2 } as const;
/** The bytes of a scalar in each elliptic-curve group. */
const SCALAR_SIZES: Readonly<Record<number, number>> = { 19: 32, 20: 48, 21: 66 };
const SAE_STATUSES = [0, 126];
const spare = decimal(1, 'Reserved');

const f = fields('wlan.fixed', {
  root: protocolField('wlan.mgt', 'IEEE 802.11 Wireless Management'),
  all: none('Fixed parameters'),
  tagged: none('Tagged parameters', { name: 'wlan.tagged.all' }),
  timestamp: u64('Timestamp'),
  beacon: u16('Beacon Interval', { format: (units) => `${(units * 0.001024).toFixed(6)} [Seconds]` }),
  capabilities: bitfield('wlan.fixed.capabilities', 'Capabilities Information', 2, {
    ess: bit('ESS capabilities', ['Transmitter is an AP', 'Transmitter is a STA']),
    ibss: bit('IBSS status', ['Transmitter belongs to an IBSS', 'Transmitter belongs to a BSS']),
    reserved1: spare,
    reserved2: spare,
    privacy: bit('Privacy', ['Data confidentiality required', 'Data confidentiality not required']),
    short_preamble: bit('Short Preamble', ['Allowed', 'Not Allowed']),
    reserved3: spare,
    reserved4: spare,
    spec_man: bit('Spectrum Management', IMPLEMENTED),
    qos: bit('QoS', IMPLEMENTED),
    short_slot_time: bit('Short Slot Time', ['In use', 'Not in use']),
    apsd: bit('Automatic Power Save Delivery', IMPLEMENTED),
    radio_measurement: bit('Radio Measurement', IMPLEMENTED),
    epd: bit('EPD', IMPLEMENTED),
    reserved5: spare,
    reserved6: spare,
  }),
  listen_ival: u16('Listen Interval', { base: 'hex' }),
  current_ap: ether('Current AP'),
  aid: u16('Association ID', { base: 'hex', mask: 0x3fff }),
  reason_code: u16('Reason code', { base: 'hex', labels: REASONS }),
  status_code: u16('Status code', { base: 'hex', labels: STATUSES }),
  'auth.alg': u16('Authentication Algorithm', {
    labels: {
      ...numbered(
        0,
        'Open System',
        'Shared key',
        'Fast BSS Transition',
        'Simultaneous Authentication of Equals (SAE)',
        'FILS Shared Key authentication without PFS',
        'FILS Shared Key authentication with PFS',
        'FILS Public Key authentication',
        'Pre-Association Security Negotiation (PASN)',
      ),
      128: 'Network EAP',
    },
  }),
  auth_seq: u16('Authentication SEQ', { base: 'hex' }),
  sae_message_type: u16('SAE Message Type', { labels: numbered(1, 'Commit', 'Confirm') }),
  finite_cyclic_group: u16('Group Id', {
    labels: numbered(19, ...[256, 384, 521].map((bits) => `${bits}-bit random ECP group`)),
  }),
  scalar: bytes('Scalar'),
  finite_field_element: bytes('Finite Field Element'),
  send_confirm: u16('Send-Confirm'),
  confirm: bytes('Confirm'),
  dialog_token: u8('Dialog token', { base: 'hex' }),
  measurementToken: u8('Dialog token', { name: 'wlan.rm.dialog_token' }),
  baparams: bitfield(
    'wlan.fixed.baparams',
    'Block Ack Parameters',
    2,
    {
      amsdu: bit('A-MSDUs', ['Permitted in QoS Data MPDUs', 'Not Permitted']),
      policy: bit('Block Ack Policy', ['Immediate Block Ack', 'Delayed Block Ack']),
      tid: hexadecimal(4, 'Traffic Identifier'),
      buffersize: decimal(10, 'Number of Buffers (1 Buffer = 2304 Bytes)'),
    },
    { summary: 'set' },
  ),
  batimeout: u16('Block Ack Timeout', { base: 'hex' }),
  deletion: bitfield(
    'wlan.fixed.delba.param',
    'Delete Block Ack (DELBA) Parameter Set',
    2,
    { reserved: reserved(11), initiator: bit('Initiator'), tid: hexadecimal(4, 'TID') },
    { summary: 'set' },
  ),
  transaction_id: u16('Transaction Id', { base: 'hex' }),
  powerControl: bitfield(
    'wlan.fixed.sm.powercontrol',
    'Spatial Multiplexing (SM) Power Control',
    1,
    {
      enabled: bit('SM Power Save', ENABLED),
      mode: bit('SM Mode', ['Dynamic SM Power Save mode', 'Static SM Power Save mode']),
      reserved: reserved(6),
    },
    { summary: 'set' },
  ),
});

function beaconInterval(r: Reader, p: Packet): void {
  const interval = r.read(f.beacon);
  p.info?.append(`, BI=${interval}`);
}

function saeCommit(r: Reader): void {
  const size = SCALAR_SIZES[r.read(f.finite_cyclic_group)];
  if (size === undefined) {
    r.skip(r.remaining);
    return;
  }
  r.show(f.scalar, size);
  r.show(f.finite_field_element, size * 2);
}

function authentication(r: Reader): void {
  const algorithm = r.read(f['auth.alg']);
  const step = r.read(f.auth_seq);
  const status = r.read(f.status_code);
  if (algorithm !== SAE) return;
  r.add(f.sae_message_type, step, r.pos - 4, 2);
  if (!SAE_STATUSES.includes(status)) r.skip(r.remaining);
  else if (step === Sae.commit) saeCommit(r);
  else if (step === Sae.confirm) r.showAll(f.send_confirm, f.confirm);
}

function dialogToken(r: Reader, p: Packet): void {
  const token = r.read(f.dialog_token);
  p.info?.append(`, Dialog Token=${token}`);
}

/** What follows is not known, so it must not be read as elements. */
function opaque(r: Reader, p: Packet): void {
  if (r.remaining > 0) p.embed('data', r.take());
}

const actionFields: Field[] = [];

/** An action's code, then its parameters. */
function actions(
  kinds: Kinds,
  base: 'dec' | 'hex' = 'dec',
  title: string = 'Action code',
  key: string = 'action_code',
): Step {
  const { [key]: code } = fields('wlan.fixed', { [key]: u8(title, { base, labels: namesOf(kinds) }) });
  actionFields.push(code);
  return (r, p) => runSteps(r, p, (kinds[r.read(code)]?.slice(1) as Steps | undefined) ?? [opaque]);
}

const CATEGORIES: Kinds = {
  0: [
    'Spectrum Management (SM)',
    actions({
      0: ['Measurement Request', dialogToken],
      1: ['Measurement Report', dialogToken],
      2: ['TPC Request', dialogToken],
      3: ['TPC Report', dialogToken],
      4: ['Channel Switch Announcement'],
    }),
  ],
  3: [
    'Block Ack',
    actions(
      {
        0: ['Add Block Ack Request', dialogToken, f.baparams, f.batimeout, startingSequence],
        1: ['Add Block Ack Response', dialogToken, f.status_code, f.baparams, f.batimeout],
        2: ['Delete Block Ack', f.deletion, f.reason_code],
      },
      'hex',
    ),
  ],
  5: [
    'Radio Measurement',
    actions({
      1: ['Radio Measurement Report', f.measurementToken],
      4: ['Neighbor Report Request', f.measurementToken],
      5: ['Neighbor Report Response', f.measurementToken],
    }),
  ],
  7: [
    'High Throughput',
    actions({ 1: ['Spatial Multiplexing (SM) Power Save', f.powerControl] }, 'hex', 'HT Action', 'htact'),
  ],
  8: ['SA Query', actions({ 0: ['SA Query Request', f.transaction_id], 1: ['SA Query Response', f.transaction_id] })],
  127: ['Vendor Specific', readOui, opaque],
};

const category = fields('wlan.fixed', {
  category_code: u8('Category code', {
    labels: {
      1: 'Quality of Service (QoS)',
      2: 'Direct-Link Setup (DLS)',
      4: 'Public Action',
      6: 'Fast BSS Transition',
      ...numbered(
        9,
        'Protected Dual of Public Action',
        'WNM',
        'Unprotected WNM',
        'TDLS',
        'MESH',
        'Multihop',
        'Self-protected',
        'DMG',
        'Management Notification',
      ),
      21: 'VHT',
      30: 'HE',
      31: 'Protected HE',
      126: 'Vendor-specific Protected',
      ...namesOf(CATEGORIES),
    },
  }),
});

function action(r: Reader, p: Packet): void {
  showKind(r, p, CATEGORIES[r.read(category.category_code)] ?? ['', opaque]);
}

const ANNOUNCEMENT = [f.timestamp, beaconInterval, f.capabilities];
const ASSOCIATION_RESPONSE = [f.capabilities, f.status_code, f.aid];

const FIXED_PARAMETERS: Readonly<Record<number, Steps>> = {
  [Kind.associationRequest]: [f.capabilities, f.listen_ival],
  [Kind.associationResponse]: ASSOCIATION_RESPONSE,
  [Kind.reassociationRequest]: [f.capabilities, f.listen_ival, f.current_ap],
  [Kind.reassociationResponse]: ASSOCIATION_RESPONSE,
  [Kind.probeRequest]: [],
  [Kind.probeResponse]: ANNOUNCEMENT,
  [Kind.beacon]: ANNOUNCEMENT,
  [Kind.disassociation]: [f.reason_code],
  [Kind.authentication]: [authentication],
  [Kind.deauthentication]: [f.reason_code],
  [Kind.action]: [action],
  [Kind.actionNoAck]: [action],
};

export const managementFields = [f, category, tableOf(actionFields)];

export function showManagement(r: Reader, p: Packet, kind: number): void {
  const steps = FIXED_PARAMETERS[kind];
  r.little = true;
  r.open(f.root, r.available);
  if (steps?.length > 0) {
    const isAction = steps[0] === action;
    if (isAction) r.group(f.all.title);
    else r.open(f.all);
    runSteps(r, p, steps);
    r.close()?.append(isAction ? '' : ` (${r.pos} bytes)`);
  }
  if (steps && r.remaining > 0) {
    r.open(f.tagged, r.remaining)?.append(` (${r.remaining} bytes)`);
    showElements(r, p);
    r.close();
  }
  r.close();
}
