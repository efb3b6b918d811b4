import { fields, flag, u32 } from '@dorsal/epan';
import { controlProtocol } from './control.ts';

const onOrOff = (what: string) => [`${what} ON`, `${what} OFF`] as const;

const f = fields('ccp.opt', {
  supported_bits: u32('Supported Bits', {
    base: 'hex',
    summary: 'set',
    bits: {
      'supported_bits.h': flag('H', 0x01000000, onOrOff('Stateless mode')),
      'supported_bits.m': flag('M', 0x80, onOrOff('56-bit encryption')),
      'supported_bits.s': flag('S', 0x40, onOrOff('128-bit encryption')),
      'supported_bits.l': flag('L', 0x20, onOrOff('40-bit encryption')),
      'supported_bits.d': flag('D', 0x10, ['Obsolete (should NOT be 1)', 'Obsolete (should ALWAYS be 0)']),
      'supported_bits.c': flag('C', 0x01, ['Desire to negotiate MPPC', 'No desire to negotiate MPPC']),
    },
  }),
});

/** PPP's Compression Control Protocol, RFC 1962, which also agrees on PPTP's encryption, RFC 3078. */
export const ccp = controlProtocol({
  name: 'ccp',
  title: 'PPP Compression Control Protocol',
  number: 0x80fd,
  fields: [f],
  options: { 18: ['mppe', 'Microsoft PPE/PPC', f.supported_bits] },
  codes: { 14: ['Reset Request'], 15: ['Reset Ack'] },
});
