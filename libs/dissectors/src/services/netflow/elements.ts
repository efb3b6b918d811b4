/** The everyday information elements of IANA's IPFIX registry, which NetFlow 9 shares. */
import {
  absoluteTime,
  bytes,
  ether,
  type Field,
  type FieldMaker,
  type FieldOptions,
  type FieldTable,
  fields,
  flag,
  ipv4,
  ipv6,
  type Labels,
  type Reader,
  string,
  Time,
  u8,
  u16,
  u24,
  u32,
  u64,
} from '@dorsal/epan';
import { f, fromMilliseconds } from './fields.ts';

/** One end of a flow's time. Two of one unit are shown together, beneath their difference. */
export interface Edge {
  readonly unit: string;
  readonly isEnd: boolean;
  readonly field: Field<Time>;
  read(r: Reader): Time;
}

/** Its name in a template, and how a value is shown. A function is given a window on the value. */
export type Element = readonly [name: string, value: Field | Edge | ((r: Reader) => void)];

const SECONDS_FROM_1900 = 2_208_988_800;

export const seconds = (r: Reader): Time => new Time(r.uint(r.length));
export const milliseconds = (r: Reader): Time => fromMilliseconds(r.uint(r.length));
export const ntp = (r: Reader): Time => new Time(r.u32() - SECONDS_FROM_1900, Math.floor((r.u32() * 1e9) / 2 ** 32));

function edges(first: number, name: string, read: Edge['read']): Record<number, Element> {
  const unit = name.toLowerCase();
  return {
    [first]: [`flowStart${name}`, { unit, isEnd: false, field: f.abstimestart, read }],
    [first + 1]: [`flowEnd${name}`, { unit, isEnd: true, field: f.abstimeend, read }],
  };
}

export const time =
  (field: Field<Time>, read: Edge['read']) =>
  (r: Reader): void =>
    void r.add(field, read(r), 0, r.length);

const USED = ['Used', 'Not used'] as const;
const TCP_FLAGS = ['urg', 'ack', 'psh', 'rst', 'syn', 'fin'].map(
  (key, bit) => [`tcpflags.${key}`, flag(key.toUpperCase(), 0x20 >> bit, USED)] as const,
);
const labelled = (...labels: string[]): Labels => ({ ...labels });

const own = fields('cflow', {
  tcpflags: u8('TCP Flags', {
    base: 'hex',
    summary: 'set',
    bits: { 'tcpflags.reserved': u8('Reserved', { mask: 0xc0, base: 'hex' }), ...Object.fromEntries(TCP_FLAGS) },
  }),
  icmp_ipv6_type: u8('IPv6 ICMP Type'),
  icmp_ipv6_code: u8('IPv6 ICMP Code'),
  mpls_label: u24('MPLS label', { mask: 0xfffff0 }),
  mpls_exp: u8('MPLS experimental bits', { mask: 0x0e }),
  mpls_bos: flag('MPLS Bottom of Stack', 0x01, ['Bottom-of-Stack', '']),
  forwarding_status: u8('ForwardingStatus', { mask: 0xc0, labels: labelled('Unknown', 'Forward', 'Drop', 'Consume') }),
  'appl_id.classification_engine_id': u8('Classification Engine ID', {
    labels: { 0: 'invalid', 1: 'IANA-L3', 2: 'PANA-L3', 3: 'IANA-L4', 4: 'PANA-L4', 6: 'USER-Defined', 13: 'PANA-L7' },
  }),
  'appl_id.selector_id': bytes('Selector ID'),
  sys_init_time: absoluteTime('System Init Time'),
  observation_time_milliseconds: absoluteTime('Observation Time Milliseconds'),
});

/** The reasons for each forwarding status. */
const reasons = fields('cflow', {
  forwarding_status_unknown_code: u8('ForwardingStatusUnknown', { mask: 0x3f, labels: {} }),
  forwarding_status_forward_code: u8('ForwardingStatusForwardCode', {
    mask: 0x3f,
    labels: labelled('Forwarded (Unknown)', 'Forwarded Fragmented', 'Forwarded not Fragmented'),
  }),
  forwarding_status_drop_code: u8('ForwardingStatusDropCode', {
    mask: 0x3f,
    labels: labelled(
      'Dropped (Unknown)',
      ...[
        'ACL Deny',
        'ACL drop',
        'Unroutable',
        'Adjacency',
        'Fragmentation & DF set',
        'Bad header checksum',
        'Bad total Length',
        'Bad Header Length',
        'bad TTL',
        'Policer',
        'WRED',
        'RPF',
        'For us',
        'Bad output interface',
        'Hardware',
      ].map((why) => `Drop ${why}`),
    ),
  }),
  forwarding_status_consume_code: u8('ForwardingStatusConsumeCode', {
    mask: 0x3f,
    labels: labelled(
      'Consumed (Unknown)',
      'Terminate Punt Adjacency',
      'Terminate Incomplete Adjacency',
      'Terminate For us',
    ),
  }),
});

function forwardingStatus(r: Reader): void {
  r.group('Forwarding Status', r.length);
  r.seek(r.length - 1).show(Object.values(reasons)[r.peek(own.forwarding_status)]);
  r.close();
}

function mplsLabel(depth: number): Element {
  const read = (r: Reader): void => {
    const line = r.group('', r.length);
    const [label, bits, isBottom] = [r.peek(own.mpls_label), r.readAt(own.mpls_exp, 2), r.readAt(own.mpls_bos, 2)];
    line?.setLabel(`MPLS-Label${depth}: ${label} exp-bits: ${bits}${isBottom ? ' bottom-of-stack' : ''}`);
    r.close();
  };
  return [`MPLS_LABEL_${depth}`, read];
}

const port =
  (field: Field<number>) =>
  (r: Reader): void => {
    const number = r.read(field, r.length);
    r.last?.append(` (${number})`);
  };

/** An element with a field of its own. */
export function element<T>(
  name: string,
  make: FieldMaker<T>,
  key: string,
  title: string,
  options?: FieldOptions<T>,
): Element {
  return [name, make(title, { name: `cflow.${key}`, ...options })];
}

const base = 'hex';

export const EVERYDAY_ELEMENTS: Readonly<Record<number, Element>> = {
  1: ['BYTES', f.octets],
  2: ['PKTS', f.packets],
  3: element('FLOWS', u64, 'flows', 'Flows'),
  4: ['PROTOCOL', f.protocol],
  5: ['IP_TOS', f.tos],
  6: ['TCP_FLAGS', (r) => r.seek(r.length - 1).show(own.tcpflags)],
  7: ['L4_SRC_PORT', f.srcport],
  8: ['IP_SRC_ADDR', f.srcaddr],
  9: ['SRC_MASK', f.srcmask],
  10: ['INPUT_SNMP', f.inputint],
  11: ['L4_DST_PORT', f.dstport],
  12: ['IP_DST_ADDR', f.dstaddr],
  13: ['DST_MASK', f.dstmask],
  14: ['OUTPUT_SNMP', f.outputint],
  15: ['IP_NEXT_HOP', f.nexthop],
  16: ['SRC_AS', f.srcas],
  17: ['DST_AS', f.dstas],
  18: element('BGP_NEXT_HOP', ipv4, 'bgpnexthop', 'BGPNextHop'),
  19: element('MUL_DPKTS', u64, 'mulpackets', 'MulticastPackets'),
  20: element('MUL_DOCTETS', u64, 'muloctets', 'MulticastOctets'),
  21: ['LAST_SWITCHED', { unit: 'switched', isEnd: true, field: f.timeend, read: milliseconds }],
  22: ['FIRST_SWITCHED', { unit: 'switched', isEnd: false, field: f.timestart, read: milliseconds }],
  23: element('OUT_BYTES', u64, 'post_octets', 'Post Octets'),
  24: element('OUT_PKTS', u64, 'post_packets', 'Post Packets'),
  25: element('IP LENGTH MINIMUM', u64, 'length_min', 'MinLength'),
  26: element('IP LENGTH MAXIMUM', u64, 'length_max', 'MaxLength'),
  27: element('IPV6_SRC_ADDR', ipv6, 'srcaddrv6', 'SrcAddr'),
  28: element('IPV6_DST_ADDR', ipv6, 'dstaddrv6', 'DstAddr'),
  29: element('IPV6_SRC_MASK', u8, 'srcmaskv6', 'SrcMask'),
  30: element('IPV6_DST_MASK', u8, 'dstmaskv6', 'DstMask'),
  31: element('FLOW_LABEL', u32, 'ipv6flowlabel', 'ipv6FlowLabel'),
  32: element('ICMP_TYPE', u16, 'icmp_type_code_ipv4', 'ICMP Type', { base }),
  33: element('IGMP_TYPE', u8, 'igmp_type', 'IGMP Type'),
  34: element('SAMPLING_INTERVAL', u32, 'sampling_interval', 'Sampling interval'),
  35: element('SAMPLING_ALGORITHM', u8, 'sampling_algorithm', 'Sampling algorithm', {
    labels: labelled('No sampling mode configured', 'Deterministic sampling', 'Random sampling'),
  }),
  36: element('FLOW_ACTIVE_TIMEOUT', u16, 'flow_active_timeout', 'Flow active timeout'),
  37: element('FLOW_INACTIVE_TIMEOUT', u16, 'flow_inactive_timeout', 'Flow inactive timeout'),
  38: ['ENGINE_TYPE', f.engine_type],
  39: ['ENGINE_ID', f.engine_id],
  40: element('TOTAL_BYTES_EXP', u64, 'octetsexp', 'OctetsExp'),
  41: element('TOTAL_PKTS_EXP', u64, 'packetsexp', 'PacketsExp'),
  42: element('TOTAL_FLOWS_EXP', u64, 'flowsexp', 'FlowsExp'),
  44: element('IP_SRC_PREFIX', ipv4, 'srcprefix', 'SrcPrefix'),
  45: element('IP_DST_PREFIX', ipv4, 'dstprefix', 'DstPrefix'),
  46: element('MPLS_TOP_LABEL_TYPE', u8, 'toplabeltype', 'TopLabelType', {
    labels: labelled('Unknown', 'TE-MIDPT', 'AToM', 'VPN', 'BGP', 'LDP'),
  }),
  47: element('MPLS_TOP_LABEL_ADDR', ipv4, 'toplabeladdr', 'TopLabelAddr'),
  48: element('FLOW_SAMPLER_ID', u32, 'sampler_id', 'SamplerID'),
  49: element('FLOW_SAMPLER_MODE', u8, 'sampler_mode', 'SamplerMode', {
    labels: labelled('Deterministic', 'Unknown', 'Random'),
  }),
  50: element('FLOW_SAMPLER_RANDOM_INTERVAL', u32, 'sampler_random_interval', 'SamplerRandomInterval'),
  51: element('FLOW_CLASS', u8, 'flow_class', 'FlowClass'),
  52: element('IP TTL MINIMUM', u8, 'ttl_min', 'MinTTL'),
  53: element('IP TTL MAXIMUM', u8, 'ttl_max', 'MaxTTL'),
  54: element('IPv4 ID', u32, 'frag_ident', 'fragIdent'),
  55: element('DST_TOS', u8, 'post_tos', 'Post IP ToS', { base }),
  56: element('SRC_MAC', ether, 'srcmac', 'Source Mac Address'),
  57: element('DST_MAC', ether, 'post_dstmac', 'Post Destination Mac Address'),
  58: element('SRC_VLAN', u16, 'vlanid', 'Vlan Id'),
  59: element('DST_VLAN', u16, 'post_vlanid', 'Post Vlan Id'),
  60: element('IP_PROTOCOL_VERSION', u8, 'ip_version', 'IPVersion'),
  61: element('DIRECTION', u8, 'direction', 'Direction', { labels: labelled('Ingress', 'Egress') }),
  62: element('IPV6_NEXT_HOP', ipv6, 'nexthopv6', 'NextHop'),
  63: element('BGP_IPV6_NEXT_HOP', ipv6, 'bgpnexthopv6', 'BGPNextHop'),
  64: element('IPV6_OPTION_HEADERS', u32, 'ipv6_exthdr', 'IPv6 Extension Headers', { base }),
  ...Object.fromEntries(Array.from({ length: 10 }, (_, index) => [70 + index, mplsLabel(index + 1)])),
  80: element('DESTINATION_MAC', ether, 'dstmac', 'Destination Mac Address'),
  81: element('SOURCE_MAC', ether, 'post_srcmac', 'Post Source Mac Address'),
  82: element('IF_NAME', string, 'if_name', 'IfName'),
  83: element('IF_DESC', string, 'if_descr', 'IfDescr'),
  84: element('SAMPLER_NAME', string, 'sampler_name', 'SamplerName'),
  85: element('BYTES_TOTAL', u64, 'permanent_octets', 'Permanent Octets'),
  86: element('PACKETS_TOTAL', u64, 'permanent_packets', 'Permanent Packets'),
  88: element('FRAGMENT_OFFSET', u16, 'fragment_offset', 'Fragment Offset'),
  89: ['FORWARDING_STATUS', forwardingStatus],
  90: element('VPN_ROUTE_DISTINGUISHER', bytes, 'mpls_vpn_rd', 'MPLS VPN RD'),
  94: element('APPLICATION_DESC', string, 'appl_desc', 'ApplicationDesc'),
  95: ['APPLICATION_ID', (r) => r.showAll(own['appl_id.classification_engine_id'], own['appl_id.selector_id'])],
  96: element('APPLICATION_NAME', string, 'appl_name', 'ApplicationName'),
  98: element('postIpDiffServCodePoint', u8, 'post_ip_diff_serv_code_point', 'Post Ip Diff Serv Code Point'),
  128: element('DST_AS_PEER', u32, 'peer_dstas', 'PeerDstAS'),
  129: element('SRC_AS_PEER', u32, 'peer_srcas', 'PeerSrcAS'),
  130: element('exporterIPv4Address', ipv4, 'exporter_addr', 'ExporterAddr'),
  131: element('exporterIPv6Address', ipv6, 'exporter_addr_v6', 'ExporterAddr'),
  136: element('flowEndReason', u8, 'flow_end_reason', 'Flow End Reason', {
    labels: labelled(
      'Unknown',
      'Idle timeout',
      'Active timeout',
      'End of Flow detected',
      'Forced end',
      'Lack of resources',
    ),
  }),
  138: element('observationPointId', u64, 'observation_point_id', 'Observation Point Id'),
  139: ['icmpTypeCodeIPv6', (r) => r.showAll(own.icmp_ipv6_type, own.icmp_ipv6_code)],
  142: element('portId', u32, 'port_id', 'Port Id'),
  143: element('meteringProcessId', u32, 'mp_id', 'Metering Process Id'),
  144: element('FLOW_EXPORTER', u32, 'flow_exporter', 'FlowExporter'),
  145: element('templateId', u16, 'template_id', 'Template Id'),
  148: element('flowId', u64, 'flow_id', 'Flow Id'),
  149: ['observationDomainId', f.od_id],
  ...edges(150, 'Seconds', seconds),
  ...edges(152, 'Milliseconds', milliseconds),
  ...edges(154, 'Microseconds', ntp),
  ...edges(156, 'Nanoseconds', ntp),
  160: ['systemInitTimeMilliseconds', time(own.sys_init_time, milliseconds)],
  161: ['flowDurationMilliseconds', time(f.timedelta, milliseconds)],
  176: element('ICMP_IPv4_TYPE', u8, 'icmp_ipv4_type', 'IPv4 ICMP Type'),
  177: element('ICMP_IPv4_CODE', u8, 'icmp_ipv4_code', 'IPv4 ICMP Code'),
  178: ['ICMP_IPv6_TYPE', own.icmp_ipv6_type],
  179: ['ICMP_IPv6_CODE', own.icmp_ipv6_code],
  180: ['UDP_SRC_PORT', port(f.srcport)],
  181: ['UDP_DST_PORT', port(f.dstport)],
  182: ['TCP_SRC_PORT', port(f.srcport)],
  183: ['TCP_DST_PORT', port(f.dstport)],
  184: element('TCP_SEQ_NUM', u32, 'tcp_seq_num', 'TCP Sequence Number'),
  185: element('TCP_ACK_NUM', u32, 'tcp_ack_num', 'TCP Acknowledgement Number'),
  186: element('TCP_WINDOW_SIZE', u16, 'tcp_windows_size', 'TCP Windows Size'),
  192: element('IP_TTL', u8, 'ip_ttl', 'IP TTL'),
  195: element('IP_DSCP', u8, 'ip_dscp', 'DSCP'),
  205: element('UDP_LENGTH', u16, 'udp_length', 'UDP Length'),
  210: ['paddingOctets', f.padding],
  214: element('collectorProtocolVersion', u8, 'export_protocol_version', 'ExportProtocolVersion'),
  215: element('collectorTransportProtocol', u8, 'exporter_protocol', 'ExportTransportProtocol'),
  224: element('ipTotalLength', u64, 'ip_total_length', 'IP Total Length'),
  225: element('postNATSourceIPv4Address', ipv4, 'post_natsource_ipv4_address', 'Post NAT Source IPv4 Address'),
  226: element(
    'postNATDestinationIPv4Address',
    ipv4,
    'post_natdestination_ipv4_address',
    'Post NAT Destination IPv4 Address',
  ),
  227: element('postNAPTSourceTransportPort', u16, 'post_naptsource_transport_port', 'Post NAPT Source Transport Port'),
  228: element(
    'postNAPTDestinationTransportPort',
    u16,
    'post_naptdestination_transport_port',
    'Post NAPT Destination Transport Port',
  ),
  230: element('natEvent', u8, 'nat_event', 'Nat Event', {
    labels: labelled(
      'Reserved',
      'NAT translation create (Historic)',
      'NAT translation delete (Historic)',
      'NAT Addresses exhausted',
      'NAT44 session create',
      'NAT44 session delete',
      'NAT64 session create',
      'NAT64 session delete',
    ),
  }),
  231: element('initiatorOctets', u64, 'initiator_octets', 'Initiator Octets'),
  232: element('responderOctets', u64, 'responder_octets', 'Responder Octets'),
  233: element('firewallEvent', u8, 'firewall_event', 'Firewall Event', {
    labels: labelled('Default (ignore)', 'Flow created', 'Flow deleted', 'Flow denied', 'Flow alert'),
  }),
  234: element('ingressVRFID', u32, 'ingress_vrfid', 'Ingress VRFID'),
  235: element('egressVRFID', u32, 'egress_vrfid', 'Egress VRFID'),
  239: element('biflowDirection', u8, 'biflow_direction', 'Biflow Direction', {
    labels: labelled('Arbitrary', 'Initiator', 'ReverseInitiator', 'Perimeter'),
  }),
  243: element('dot1qVlanId', u16, 'dot1q_vlan_id', 'Dot1q Vlan Id'),
  256: element('ethernetType', u16, 'ethernet_type', 'Ethernet Type'),
  298: element('initiatorPackets', u64, 'initiator_packets', 'Initiator Packets'),
  299: element('responderPackets', u64, 'responder_packets', 'Responder Packets'),
  302: element('selectorId', u64, 'selector_id', 'Selector Id'),
  304: element('selectorAlgorithm', u16, 'selector_algorithm', 'Selector Algorithm', {
    labels: labelled(
      'Reserved',
      'Systematic count-based Sampling',
      'Systematic time-based Sampling',
      'Random n-out-of-N Sampling',
      'Uniform probabilistic Sampling',
    ),
  }),
  305: element('samplingPacketInterval', u32, 'sampling_packet_interval', 'Sampling Packet Interval'),
  306: element('samplingPacketSpace', u32, 'sampling_packet_space', 'Sampling Packet Space'),
  323: ['observationTimeMilliseconds', time(own.observation_time_milliseconds, milliseconds)],
};

/** What the options of NetFlow 9 apply to. */
export const SCOPES: Readonly<Record<number, Element>> = {
  1: element('System', bytes, 'scope_system', 'ScopeSystem'),
  2: element('Interface', u32, 'scope_interface', 'ScopeInterface'),
  3: element('Line Card', bytes, 'scope_linecard', 'ScopeLinecard'),
  4: element('NetFlow Cache', bytes, 'scope_cache', 'ScopeCache'),
  5: element('Template', bytes, 'scope_template', 'ScopeTemplate'),
};

/** The fields of the elements that are one field each. */
export function fieldsOf(...tables: Readonly<Record<number, Element>>[]): FieldTable {
  const single = tables
    .flatMap((table) => Object.values(table))
    .flatMap(([, value]) => ('options' in value ? [value] : []));
  return fields('cflow', Object.fromEntries(single.entries()));
}

export const elementFields = [own, reasons, fieldsOf(EVERYDAY_ELEMENTS, SCOPES)];
