/** The records of a counters sample. */
import { bytes, ether, type Field, type FieldTable, fields, flag, u32, u64 } from '@dorsal/epan';
import { FORMAT_MASK, type Layouts } from './common.ts';

/** Counters of 32 bits, from their keys and titles. */
function counters(titles: Readonly<Record<string, string>>): FieldTable {
  return Object.fromEntries(Object.entries(titles).map(([key, title]) => [key, u32(title)]));
}

const UP = ['Up', 'Down'] as const;

const identity = fields('sflow_245', {
  ...counters({ ifindex: 'Interface index', iftype: 'Interface Type' }),
  ifspeed: u64('Interface Speed'),
  ifdirection: u32('Interface Direction', { labels: { 1: 'Full-Duplex', 2: 'Half-Duplex', 3: 'In', 4: 'Out' } }),
});

const status = fields('sflow_245', {
  ifadmin_status: flag('IfAdminStatus', 1, UP, { size: 4 }),
  ifoper_status: flag('IfOperStatus', 2, UP, { size: 4 }),
});

const traffic = fields('sflow_245', {
  ifinoct: u64('Input Octets'),
  ...counters({
    ifinpkt: 'Input Packets',
    ifinmcast: 'Input Multicast Packets',
    ifinbcast: 'Input Broadcast Packets',
    ifindisc: 'Input Discarded Packets',
    ifinerr: 'Input Errors',
    ifinunk: 'Input Unknown Protocol Packets',
  }),
  ifoutoct: u64('Output Octets'),
  ...counters({
    ifoutpkt: 'Output Packets',
    ifoutmcast: 'Output Multicast Packets',
    ifoutbcast: 'Output Broadcast Packets',
    ifoutdisc: 'Output Discarded Packets',
    ifouterr: 'Output Errors',
    ifpromisc: 'Promiscuous Mode',
  }),
});

/** Their keys are those of the EtherLike MIB. */
const ethernet = fields(
  'sflow_245',
  Object.fromEntries(
    [
      'Alignment Errors',
      'FCS Errors',
      'Single Collision Frames',
      'Multiple Collision Frames',
      'SQE Test Errors',
      'Deferred Transmissions',
      'Late Collisions',
      'Excessive Collisions',
      'Internal Mac Transmit Errors',
      'Carrier Sense Errors',
      'Frame Too Longs',
      'Internal Mac Receive Errors',
      'Symbol Errors',
    ].map((title) => [`dot3Stats${title.replaceAll(' ', '')}`, u32(title)]),
  ),
);

const vlan = fields('sflow_245', {
  vlan_id: u32('VLAN ID'),
  octets: u64('Octets'),
  ...counters({
    ucastPkts: 'Unicast Packets',
    multicastPkts: 'Multicast Packets',
    broadcastPkts: 'Broadcast Packets',
    discards: 'Discards',
  }),
});

const aggregation = fields('sflow.lag_port', {
  actor_system_id: ether('Actor System ID'),
  padding: bytes('Padding', { size: 2 }),
  partner_oper_system_id: ether('Partner Oper System ID'),
  attached_agg_id: u32('Port Attached Agg ID'),
  state: u32('State', {
    base: 'hex',
    bits: {
      actor_admin_state: flag('Actor Admin State', 0xff),
      actor_oper_state: flag('Actor Oper State', 0xff00),
      partner_admin_state: flag('Partner Admin State', 0xff0000),
      partner_oper_state: flag('Partner Oper State', 0xff000000),
    },
    summary: 'set',
  }),
  ...counters({
    'lacpdus.rx': 'LACPDUs Rx',
    'marker_pdus.rx': 'Marker PDUs Rx',
    'marker_response_pdus.rx': 'Marker Response PDUs Rx',
    'unknown.rx': 'Unknown Rx',
    'illegal.rx': 'Illegal Rx',
    'lacpdus.tx': 'LACPDUs Tx',
    'marker_pdus.tx': 'Marker PDUs Tx',
    'marker_response_pdus.tx': 'Marker Response PDUs Tx',
  }),
});

const processor = fields('sflow_5', {
  ...counters({ cpu_5s: '5s CPU Load (100 = 1%)', cpu_1m: '1m CPU Load (100 = 1%)', cpu_5m: '5m CPU Load (100 = 1%)' }),
  total_memory: u64('Total Memory'),
  free_memory: u64('Free Memory'),
});

const radio = fields(
  'sflow_5',
  counters({
    elapsed_time: 'Elapsed Time (ms)',
    on_channel_time: 'On Channel (ms)',
    channel_busy_time: 'On Channel Busy (ms)',
  }),
);

const all = (table: FieldTable): Field[] => Object.values(table);

export const COUNTER_RECORDS: Layouts = {
  1: ['Generic interface counters', ...all(identity), (r) => r.showBits(...all(status)), ...all(traffic)],
  2: ['Ethernet interface counters', ...all(ethernet)],
  3: ['Token ring counters'],
  4: ['100 Base VG interface counters'],
  5: ['VLAN counters', ...all(vlan)],
  6: ['IEEE 802.11 counters'],
  7: ['LAG counters', ...all(aggregation).toSpliced(3, 0, aggregation.padding)],
  1001: ['Processor information', ...all(processor)],
  1002: ['Radio utilization', ...all(radio)],
};

export const { counters_record_format: counterFormat } = fields('sflow_245', {
  counters_record_format: u32('Format', { mask: FORMAT_MASK, labels: (format) => COUNTER_RECORDS[format]?.[0] }),
});

export const counterFields = [
  identity,
  status,
  traffic,
  ethernet,
  vlan,
  aggregation,
  processor,
  radio,
  { counterFormat },
];
