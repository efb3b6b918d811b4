import { durationText, type Field, fields, protocol, type Reader, u32 } from '@dorsal/epan';
import { addressFields, commonFields, FORMAT_MASK, type Layouts, readAddress, readEntry, records } from './common.ts';
import { COUNTER_RECORDS, counterFields, counterFormat } from './counters.ts';
import { FLOW_RECORDS, flowFields, flowFormat, HEADER_DISSECTORS } from './flows.ts';

const VERSION = 5;
const VERSIONS = [2, 4, VERSION];
const MULTIPLE_OUTPUTS = 2;
const OUTPUT_VALUE = 0x3fffffff;

const f = fields('sflow_245', {
  version: u32('Datagram version'),
  agenttype: u32('Agent address type', { labels: { 1: 'IPv4', 2: 'IPv6' } }),
  sub_agent_id: u32('Sub-agent ID'),
  sequence_number: u32('Sequence number'),
  sysuptime: u32('SysUptime', { format: (ms) => `${durationText(Math.floor(ms / 1000))} (${ms}ms)` }),
  numsamples: u32('NumSamples'),
  sampletype: u32('sFlow sample type', { mask: FORMAT_MASK, labels: (type) => SAMPLES[type]?.[0] }),
  sampleLength: u32('Sample length (byte)', { name: 'sflow_5.sample_length' }),
});

const agent = addressFields('Agent address', 'agent', 'agent.v6');

const flow = fields('sflow.flow_sample', {
  sequence_number: u32('Sequence number'),
  source_id_class: u32('Source ID class', { mask: 0xff000000 }),
  index: u32('Index', { mask: 0xffffff }),
  source_id_type: u32('Source ID type'),
  source_id_index: u32('Source ID index'),
  sampling_rate: u32('Sampling rate', { format: (rate) => `1 out of ${rate} packets` }),
  sample_pool: u32('Sample pool', { unit: ' total packets' }),
  dropped_packets: u32('Dropped packets'),
  input_interface: u32('Input interface (ifIndex)'),
  input_interface_format: u32('Input interface format'),
  input_interface_value: u32('Input interface value'),
  output_interface: u32('Output interface', { base: 'hex' }),
  output_interface_format: u32('Output interface format', {
    mask: 0xc0000000,
    labels: { 0: 'ifindex', 1: 'packet discarded', 2: 'multiple interfaces' },
  }),
  output_interface_value: u32('Output interface value', { mask: OUTPUT_VALUE }),
  'output_interface.format': u32('Output interface format', { mask: 0x7fffffff }),
  expandedOutput: u32('Output interface value', { name: 'sflow.flow_sample.output_interface_value' }),
  flow_record: u32('Flow record'),
});

const counters = fields('sflow.counters_sample', {
  sequence_number: u32('Sequence number'),
  source_id_type: u32('Source ID type', { mask: 0xff000000 }),
  source_id_index: u32('Source ID index', { mask: 0xffffff }),
  expandedType: u32('Source ID type', { name: 'sflow.counters_sample.source_id_type' }),
  expandedIndex: u32('Source ID index', { name: 'sflow.counters_sample.source_id_index' }),
  counters_records: u32('Counters records'),
});

function sequence(field: Field<number>): (r: Reader) => void {
  return (r) => {
    const number = r.read(field);
    r.parent?.append(`, seq ${number}`);
  };
}

function outputInterface(r: Reader): void {
  r.open(flow.output_interface);
  const format = r.peek(flow.output_interface_format);
  const value = r.read(flow.output_interface_value);
  if (format === MULTIPLE_OUTPUTS && value === 0) r.last?.append(' unknown number of interfaces greater than 1');

  r.close();
}

const sampling = [flow.sampling_rate, flow.sample_pool, flow.dropped_packets];
const flowRecords = records(flow.flow_record, FLOW_RECORDS, flowFormat);
const counterRecords = records(counters.counters_records, COUNTER_RECORDS, counterFormat);

const SAMPLES: Layouts = {
  1: [
    'Flow sample',
    sequence(flow.sequence_number),
    (r) => r.showBits(flow.source_id_class, flow.index),
    ...sampling,
    flow.input_interface,
    outputInterface,
    flowRecords,
  ],
  2: [
    'Counters sample',
    sequence(counters.sequence_number),
    (r) => r.showBits(counters.source_id_type, counters.source_id_index),
    counterRecords,
  ],
  3: [
    'Expanded flow sample',
    sequence(flow.sequence_number),
    flow.source_id_type,
    flow.source_id_index,
    ...sampling,
    flow.input_interface_format,
    flow.input_interface_value,
    flow['output_interface.format'],
    flow.expandedOutput,
    flowRecords,
  ],
  4: [
    'Expanded counters sample',
    sequence(counters.sequence_number),
    counters.expandedType,
    counters.expandedIndex,
    counterRecords,
  ],
};

/** sFlow version 5, from sflow.org. Of versions 2 and 4, the header. */
export const sflow = protocol({
  name: 'sflow',
  title: 'InMon sFlow',
  column: 'sFlow',
  fields: [f, agent, flow, counters, commonFields, ...flowFields, ...counterFields],
  joins: { 'udp.port': [6343] },
  calls: Object.values(HEADER_DISSECTORS),
  accepts: (r) => VERSIONS.includes(r.u32At(0)) && r.u32At(4) <= 2,
  dissect(r, p) {
    const version = r.read(f.version);
    const address = readAddress(r, r.read(f.agenttype), agent);
    const subAgent = version === VERSION ? `, sub-agent ID ${r.read(f.sub_agent_id)}` : '';
    const number = r.read(f.sequence_number);
    r.show(f.sysuptime);
    const samples = r.read(f.numsamples);
    p.info?.set(`V${version}${address ? `, agent ${address}` : ''}${subAgent}, seq ${number}, ${samples} samples`);
    if (version !== VERSION) return;
    for (let left = samples; left > 0; left--)
      readEntry(r, p, SAMPLES, { format: f.sampletype, length: f.sampleLength, unknown: 'Unknown sample format' });
  },
});
