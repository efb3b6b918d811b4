/** The elements of firewalls, address translators, switches and samplers, with those of Cisco's ASA. */
import {
  absoluteTime,
  bytes,
  double,
  ether,
  type FieldMaker,
  fields,
  ipv4,
  ipv6,
  string,
  u8,
  u16,
  u32,
  u64,
} from '@dorsal/epan';
import { numbered } from '../../shared/steps.ts';
import { type Element, EVERYDAY_ELEMENTS, element, fieldsOf, milliseconds, ntp, seconds, time } from './elements.ts';

const times = fields('cflow', {
  collection_time_milliseconds: absoluteTime('Collection Time Milliseconds'),
  observation_time_seconds: absoluteTime('Observation Time Seconds'),
  observation_time_microseconds: absoluteTime('Observation Time Microseconds'),
  observation_time_nanoseconds: absoluteTime('Observation Time Nanoseconds'),
});

/** Consecutive elements from `first`, whose fields and titles are their names in other cases. */
function run(first: number, makers: Readonly<Record<string, FieldMaker<unknown>>>): Record<number, Element> {
  const made = Object.entries(makers).map(([name, make], index) => {
    const words = name.split(/(?=[A-Z])/);
    const title = words.join(' ').replace(/^./, (letter) => letter.toUpperCase());
    return [first + index, element(name, make, words.join('_').toLowerCase(), title)];
  });
  return Object.fromEntries(made);
}

const flagCounts = ['Syn', 'Fin', 'Rst', 'Psh', 'Ack', 'Urg'].map((name, index) => [
  218 + index,
  element(`tcp${name}TotalCount`, u64, `total_tcp_${name.toLowerCase()}`, `Total TCP ${name.toLowerCase()}`),
]);

const sameAs = (name: string, number: number): Element => [name, EVERYDAY_ELEMENTS[number][1]];

const MORE: Readonly<Record<number, Element>> = {
  91: element('mplsTopLabelPrefixLength', u8, 'mpls_top_label_prefix_length', 'MPLS Top Label Prefix Length'),
  133: element('DROPPED_PACKETS', u64, 'drop_packets', 'Dropped Packets'),
  134: element('DROPPED_BYTES_TOTAL', u64, 'drop_total_octets', 'Dropped Total Octets'),
  135: element('DROPPED_PACKETS_TOTAL', u64, 'drop_total_packets', 'Dropped Total Packets'),
  ...run(137, { commonPropertiesId: u64 }),
  163: sameAs('observedFlowTotalCount', 3),
  164: element('ignoredPacketTotalCount', u64, 'ignore_packets', 'Ignored Packets'),
  165: element('ignoredOctetTotalCount', u64, 'ignore_octets', 'Ignored Octets'),
  166: element('notSentFlowTotalCount', u64, 'notsent_flows', 'Not Sent Flows'),
  167: element('notSentPacketTotalCount', u64, 'notsent_packets', 'Not Sent Packets'),
  168: element('notSentOctetTotalCount', u64, 'notsent_octets', 'Not Sent Octets'),
  187: element('TCP_URGENT_PTR', u16, 'tcp_urg_ptr', 'TCP Urgent Pointer'),
  188: element('TCP_HEADER_LEN', u8, 'tcp_header_length', 'TCP Header Length'),
  189: element('IP_HEADER_LEN', u8, 'ip_header_length', 'IP Header Length'),
  190: element('IP_TOTAL_LEN', u16, 'ipv4_total_length', 'IPV4 Total Length'),
  191: element('payloadLengthIPv6', u16, 'ipv6_payload_length', 'IPv6 Payload Length'),
  193: element('nextHeaderIPv6', u8, 'ipv6_next_hdr', 'IPv6 Next Header'),
  196: element('IP_PRECEDENCE', u8, 'ip_precedence', 'IP Precedence'),
  197: element('IP_FRAGMENT_FLAGS', u8, 'ip_fragment_flags', 'IP Fragment Flags', { base: 'hex' }),
  206: element('IS_MULTICAST', u8, 'is_multicast', 'IsMulticast', { base: 'hex' }),
  207: element('IP_HEADER_WORDS', u8, 'ip_header_words', 'IPHeaderLen'),
  211: element('collectorIPv4Address', ipv4, 'collector_addr', 'CollectorAddr'),
  216: element('collectorTransportPort', u16, 'collector_port', 'CollectorPort'),
  217: element('exporterTransportPort', u16, 'exporter_port', 'ExporterPort'),
  ...Object.fromEntries(flagCounts),
  236: element('VRFname', string, 'vrfname', 'VRFname'),
  ...run(240, { ethernetHeaderLength: u8, ethernetPayloadLength: u16, ethernetTotalLength: u16 }),
  ...run(244, { dot1qPriority: u8, dot1qCustomerVlanId: u16, dot1qCustomerPriority: u8 }),
  ...run(252, {
    ingressPhysicalInterface: u32,
    egressPhysicalInterface: u32,
    postDot1qVlanId: u16,
    postDot1qCustomerVlanId: u16,
  }),
  258: ['collectionTimeMilliseconds', time(times.collection_time_milliseconds, milliseconds)],
  281: element('postNATSourceIPv6Address', ipv6, 'post_nat_source_ipv6_address', 'Post NAT Source IPv6 Address'),
  282: element(
    'postNATDestinationIPv6Address',
    ipv6,
    'post_nat_destination_ipv6_address',
    'Post NAT Destination IPv6 Address',
  ),
  ...run(283, { natPoolId: u32, natPoolName: string }),
  ...run(301, { selectionSequenceId: u64 }),
  ...run(309, { samplingSize: u32, samplingPopulation: u32, samplingProbability: double, dataLinkFrameSize: u16 }),
  ...run(315, { dataLinkFrameSection: bytes }),
  ...run(318, { selectorIdTotalPktsObserved: u64, selectorIdTotalPktsSelected: u64 }),
  322: ['observationTimeSeconds', time(times.observation_time_seconds, seconds)],
  324: ['observationTimeMicroseconds', time(times.observation_time_microseconds, ntp)],
  325: ['observationTimeNanoseconds', time(times.observation_time_nanoseconds, ntp)],
  ...run(335, { selectorName: string }),
  ...run(346, { privateEnterpriseNumber: u32 }),
  ...run(351, { layer2SegmentId: u64, layer2OctetDeltaCount: u64 }),
  ...run(361, {
    portRangeStart: u16,
    portRangeEnd: u16,
    portRangeStepSize: u16,
    portRangeNumPorts: u16,
    staMacAddress: ether,
  }),
  366: element('staIPv4Address', ipv4, 'sta_ipv4_address', 'Sta Ipv4 Address'),
  ...run(367, { wtpMacAddress: ether }),
  ...run(371, {
    userName: string,
    applicationCategoryName: string,
    applicationSubCategoryName: string,
    applicationGroupName: string,
  }),
  410: element('sectionExportedOctets', u16, 'section_exported_octets', 'Section_Exported_Octets'),
  457: element('httpStatusCode', u16, 'http_statuscode', 'HTTP Statuscode'),
  459: element('httpRequestMethod', string, 'http_request_method', 'HTTP Request Method'),
  460: element('httpRequestHost', string, 'http_request_host', 'HTTP Request Host'),
  461: element('httpRequestTarget', string, 'http_request_target', 'HTTP Request Target'),
  468: element('httpUserAgent', string, 'http_user_agent', 'HTTP User Agent'),
  33000: element('INGRESS_ACL_ID', bytes, 'ingress_acl_id', 'Ingress ACL ID'),
  33001: element('EGRESS_ACL_ID', bytes, 'egress_acl_id', 'Egress ACL ID'),
  33002: element('FW_EXT_EVENT', u16, 'fw_ext_event', 'Extended firewall event code', {
    labels: {
      0: 'ignore',
      ...numbered(
        1001,
        ...[
          'by an ingress ACL',
          'by an egress ACL',
          'by security appliance',
          '(TCP flow beginning with not TCP SYN)',
        ].map((why) => `Flow denied ${why}`),
      ),
    },
  }),
  40000: element('AAA_USERNAME', string, 'aaa_username', 'AAA username'),
  40001: sameAs('XLATE_SRC_ADDR_IPV4', 225),
  40002: sameAs('XLATE_DST_ADDR_IPV4', 226),
  40003: sameAs('XLATE_SRC_PORT', 227),
  40004: sameAs('XLATE_DST_PORT', 228),
  40005: sameAs('FW_EVENT', 233),
};

export const ELEMENTS: Readonly<Record<number, Element>> = { ...EVERYDAY_ELEMENTS, ...MORE };

export const moreElementFields = [times, fieldsOf(MORE)];
