/** The fields that the engine itself adds. */
import { expert, none, protocolField, string, u32 } from './define.ts';
import { type ExpertGroup, fields, type Severity } from './field.ts';

type Code = readonly [value: number, label: string];

export const SEVERITIES: Readonly<Record<Severity, Code>> = {
  comment: [0x100000, 'Comment'],
  chat: [0x200000, 'Chat'],
  note: [0x400000, 'Note'],
  warning: [0x600000, 'Warning'],
  error: [0x800000, 'Error'],
};

export const EXPERT_GROUPS: Readonly<Record<ExpertGroup, Code>> = {
  checksum: [0x1000000, 'Checksum'],
  sequence: [0x2000000, 'Sequence'],
  response: [0x3000000, 'Response'],
  request: [0x4000000, 'Request'],
  undecoded: [0x5000000, 'Undecoded'],
  reassemble: [0x6000000, 'Reassemble'],
  malformed: [0x7000000, 'Malformed'],
  debug: [0x8000000, 'Debug'],
  protocol: [0x9000000, 'Protocol'],
  security: [0xa000000, 'Security'],
  comment: [0xb000000, 'Comment'],
  decryption: [0xc000000, 'Decryption'],
  assumption: [0xd000000, 'Assumption'],
  deprecated: [0xe000000, 'Deprecated'],
};

const labelsOf = (codes: Record<string, Code>): Record<number, string> => Object.fromEntries(Object.values(codes));

export const builtin = fields('_ws', {
  text: none('Text item', { name: 'text' }),
  short: protocolField('_ws.short', 'Short Frame'),
  malformed: protocolField('_ws.malformed', 'Malformed Packet'),
  unreassembled: protocolField('_ws.unreassembled', 'Unreassembled Fragmented Packet'),
  expert: protocolField('_ws.expert', 'Expert Info', { generated: true }),
  'expert.message': string('Message', { hidden: true }),
  'expert.severity': u32('Severity level', { base: 'none', labels: labelsOf(SEVERITIES), generated: true }),
  'expert.group': u32('Group', { base: 'none', labels: labelsOf(EXPERT_GROUPS), generated: true }),
  'string.trailing_stray_characters': expert('warning', 'undecoded', 'Trailing stray characters'),
  'malformed.expert': expert('error', 'malformed', 'Malformed Packet (Exception occurred)'),
  'malformed.dissector_bug': expert('error', 'malformed', 'Dissector bug'),
  'malformed.reassembly': expert('error', 'malformed', 'Reassembly error'),
  'unreassembled.expert': expert(
    'note',
    'reassemble',
    'Unreassembled fragment (change preferences to enable reassembly)',
  ),
});
