/** The tags that stand before an exported PDU. */
export const PduTag = {
  end: 0,
  protocol: 12,
  heuristic: 13,
  table: 14,
  ipv4Src: 20,
  ipv4Dst: 21,
  ipv6Src: 22,
  ipv6Dst: 23,
  portType: 24,
  srcPort: 25,
  dstPort: 26,
  frame: 30,
  tableKey: 32,
  column: 33,
  tcpSegment: 34,
} as const;

/** By the value of the port type tag. */
export const PDU_TRANSPORTS = [undefined, 'sctp', 'tcp', 'udp', 'dccp'] as const;
