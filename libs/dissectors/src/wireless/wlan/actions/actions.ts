/** The bodies of action frames, by category. */
import { bytes, ENABLED, fields, type Packet, type Reader, u8, u16 } from '@dorsal/epan';
import { runSteps } from '../../../shared/steps.ts';
import { bit, bitfield, decimal, hexadecimal, reserved, tableOf } from '../../subfields.ts';
import { outcome } from '../codes.ts';
import { startingSequence } from '../control.ts';
import { networkCapabilities } from '../elements/capabilities.ts';
import { readOui } from '../elements/vendor.ts';
import { heReport, vhtReport } from '../sounding.ts';
import { type Category, category, dialogToken, opaque, tokens } from './codes.ts';
import { protectedAction, publicAction, publicFields } from './public.ts';
import { fastTransition, networkManagement, radioMeasurement, roamingFields } from './roaming.ts';

const VENDORS = [126, 127];

const f = fields('wlan.fixed', {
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
  chanwidth: u8('Supported Channel Width', {
    base: 'hex',
    labels: ['20 MHz channel width only', "Any channel width in the STA's Supported Channel Width Set"],
  }),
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
  groups: bytes('Group ID Management', { name: 'wlan.vht.group_id_management', size: 24 }),
  mode: bytes('Operation Mode Notification', { name: 'wlan.vht.operation_mode_notification', size: 1 }),
});

const CATEGORIES: Readonly<Record<number, Category>> = {
  0: category('Spectrum Management (SM)', {
    0: ['Measurement Request', dialogToken],
    1: ['Measurement Report', dialogToken],
    2: ['TPC Request', dialogToken],
    3: ['TPC Report', dialogToken],
    4: ['Channel Switch Announcement'],
  }),
  1: category(
    'Quality of Service (QoS)',
    {
      0: ['ADDTS Request', dialogToken],
      1: ['ADDTS Response', dialogToken, outcome.status_code],
      2: ['DELTS', opaque],
      4: ['QoS Map Configure'],
    },
    { base: 'hex' },
  ),
  3: category(
    'Block Ack',
    {
      0: ['Add Block Ack Request', dialogToken, f.baparams, f.batimeout, startingSequence],
      1: ['Add Block Ack Response', dialogToken, outcome.status_code, f.baparams, f.batimeout],
      2: ['Delete Block Ack', f.deletion, outcome.reason_code],
    },
    { base: 'hex' },
  ),
  4: publicAction,
  5: radioMeasurement,
  6: fastTransition,
  7: category(
    'High Throughput',
    {
      0: ['Notify Channel Width', f.chanwidth],
      1: ['Spatial Multiplexing (SM) Power Save', f.powerControl],
    },
    { base: 'hex', title: 'HT Action', field: 'fixed.htact' },
  ),
  8: category('SA Query', { 0: ['SA Query Request', f.transaction_id], 1: ['SA Query Response', f.transaction_id] }),
  9: protectedAction,
  10: networkManagement,
  13: category(
    'MESH',
    { 0: ['Mesh Link Metric Report'], 1: ['HWMP Mesh Path Selection'], 2: ['Gate Announcement'] },
    { base: 'hex', title: 'Mesh Action code', field: 'fixed.mesh_action' },
  ),
  15: category(
    'Self-protected',
    {
      1: ['Mesh Peering Open', networkCapabilities],
      2: ['Mesh Peering Confirm', networkCapabilities, outcome.aid],
      3: ['Mesh Peering Close'],
    },
    { base: 'hex', title: 'Self-protected Action code', field: 'fixed.selfprot_action' },
  ),
  21: category(
    'VHT',
    {
      0: ['VHT Compressed Beamforming', vhtReport],
      1: ['Group ID Management', f.groups],
      2: ['Operating Mode Notification', f.mode],
    },
    { title: 'VHT Action', field: 'vht.action' },
  ),
  30: category(
    'HE',
    { 0: ['HE Compressed Beamforming And CQI', heReport] },
    { title: 'HE Action', field: 'he.action' },
  ),
};

const { category_code } = fields('wlan.fixed', {
  category_code: u8('Category code', {
    labels: {
      2: 'Direct-Link Setup (DLS)',
      11: 'Unprotected WNM',
      12: 'TDLS',
      14: 'Multihop',
      16: 'DMG',
      17: 'Management Notification',
      19: 'Robust AV Streaming',
      22: 'S1G',
      31: 'Protected HE',
      126: 'Vendor-specific Protected',
      127: 'Vendor Specific',
      ...Object.fromEntries(Object.entries(CATEGORIES).map(([code, { name }]) => [code, name])),
    },
  }),
});

export const actionFields = [
  f,
  tokens,
  ...publicFields,
  ...roamingFields,
  tableOf([category_code, ...Object.values(CATEGORIES).map(({ code }) => code)]),
];

export function action(r: Reader, p: Packet): void {
  const code = r.read(category_code);
  runSteps(r, p, VENDORS.includes(code) ? [readOui, opaque] : [CATEGORIES[code]?.read ?? opaque]);
}
