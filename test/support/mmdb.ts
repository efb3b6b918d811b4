/** Writes a MaxMind database of one IPv4 network. */

function encode(value): Buffer {
  if (typeof value === 'string')
    return Buffer.from([
      ...(value.length < 29 ? [0x40 | value.length] : [0x5d, value.length - 29]),
      ...Buffer.from(value),
    ]);
  if (typeof value === 'bigint') return Buffer.of(0x01, 0x02, Number(value));
  if (Array.isArray(value)) return Buffer.concat([Buffer.of(value.length, 0x04), ...value.map(encode)]);
  if (value.u16 !== undefined) return Buffer.of(0xa1, value.u16);
  if (typeof value === 'object')
    return Buffer.concat([Buffer.of(0xe0 | Object.keys(value).length), ...Object.entries(value).flat().map(encode)]);
  const bytes = Buffer.alloc(Number.isInteger(value) ? 5 : 9, Number.isInteger(value) ? 0xc4 : 0x68);
  if (Number.isInteger(value)) bytes.writeUInt32BE(value, 1);
  else bytes.writeDoubleBE(value, 1);
  return bytes;
}

/** The network is `prefix.0.0.0/8`. */
export function mmdbFile(prefix: number, record: object): Buffer {
  const nodes = 8;
  const tree = Buffer.alloc(nodes * 6);
  for (let node = 0; node < nodes; node++) {
    const bit = (prefix >> (7 - node)) & 1;
    tree.writeUIntBE(node < nodes - 1 ? node + 1 : nodes + 16, node * 6 + bit * 3, 3);
    tree.writeUIntBE(nodes, node * 6 + (1 - bit) * 3, 3);
  }
  const metadata = {
    binary_format_major_version: { u16: 2 },
    binary_format_minor_version: { u16: 0 },
    build_epoch: 1n,
    database_type: 'Test',
    description: { en: 'Test' },
    ip_version: { u16: 4 },
    languages: ['en'],
    node_count: nodes,
    record_size: { u16: 24 },
  };
  return Buffer.concat([
    tree,
    Buffer.alloc(16),
    encode(record),
    Buffer.from('\xab\xcd\xefMaxMind.com', 'latin1'),
    encode(metadata),
  ]);
}
