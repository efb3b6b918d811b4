import { flag, hex, u8 } from '@dorsal/epan';

const SERVICE = 0x1e;
const SERVICES: Readonly<Record<number, string>> = {
  0: 'None',
  2: 'Minimize cost',
  4: 'Maximize reliability',
  8: 'Maximize throughput',
  16: 'Minimize delay',
  30: 'Maximize security',
};
const PRECEDENCES = [
  'routine',
  'priority',
  'immediate',
  'flash',
  'flash override',
  'CRITIC/ECP',
  'internetwork control',
  'network control',
];

/** The header's second byte as RFC 1349 had it. */
export const typeOfService = u8('Type of Service', {
  format: (value) => `${hex(value, 2)} (${SERVICES[value & SERVICE] ?? 'Unknown'})`,
  bits: {
    'tos.precedence': u8('Precedence', { mask: 0xe0, labels: PRECEDENCES }),
    'tos.delay': flag('Delay', 0x10, ['Low', 'Normal']),
    'tos.throughput': flag('Throughput', 0x08, ['High', 'Normal']),
    'tos.reliability': flag('Reliability', 0x04, ['High', 'Normal']),
    'tos.cost': flag('Cost', 0x02, ['Low', 'Normal']),
  },
});
