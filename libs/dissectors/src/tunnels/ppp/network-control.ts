import { bytes, fields, flag, ipv4, u8, u16 } from '@dorsal/epan';
import { ifMore } from '../../shared/steps.ts';
import { controlProtocol } from './control.ts';
import { PppProtocol } from './protocols.ts';

const o = fields('ipcp.opt', {
  src_address: ipv4('Source IP Address'),
  dst_address: ipv4('Destination IP Address'),
  compress_proto: u16('IP Compression Protocol', {
    base: 'hex',
    labels: {
      3: 'Robust Header Compression (ROHC)',
      45: 'VJ compression',
      55: 'VJ compression (RFC1172-typo)',
      97: 'IPHC compression',
    },
  }),
  max_slot_id: u8('Max Slot ID'),
  comp_slot_id: flag('Comp Slot ID', 1, [
    'The slot identifier may be compressed',
    'The slot identifier must not be compressed',
  ]),
  ip_address: ipv4('IP Address'),
  mobilenodehomeaddress: ipv4("Mobile Node's Home Address"),
  pri_dns_address: ipv4('Primary DNS Address'),
  pri_nbns_address: ipv4('Primary NBNS Address'),
  sec_dns_address: ipv4('Secondary DNS Address'),
  sec_nbns_address: ipv4('Secondary NBNS Address'),
});

/** PPP's IP Control Protocol, RFC 1332 and 1877. */
export const ipcp = controlProtocol({
  name: 'ipcp',
  title: 'PPP IP Control Protocol',
  number: PppProtocol.ipcp,
  fields: [o],
  options: {
    1: ['addrs', 'IP Addresses (deprecated)', o.src_address, o.dst_address],
    2: ['compress', 'IP Compression Protocol', o.compress_proto, ifMore(o.max_slot_id, o.comp_slot_id)],
    3: ['addr', 'IP Address', o.ip_address],
    4: ['mobileipv4', "Mobile Node's Home IP Address", o.mobilenodehomeaddress],
    129: ['pri_dns', 'Primary DNS Server IP Address', o.pri_dns_address],
    130: ['pri_nbns', 'Primary NBNS Server IP Address', o.pri_nbns_address],
    131: ['sec_dns', 'Secondary DNS Server IP Address', o.sec_dns_address],
    132: ['sec_nbns', 'Secondary NBNS Server IP Address', o.sec_nbns_address],
  },
});

const f = fields('ipv6cp', { interface_identifier: bytes('Interface Identifier', { separator: ':' }) });

/** PPP's IPv6 Control Protocol, RFC 5072. */
export const ipv6cp = controlProtocol({
  name: 'ipv6cp',
  title: 'PPP IPv6 Control Protocol',
  number: PppProtocol.ipv6cp,
  fields: [f, o],
  options: {
    1: ['interface_identifier', 'Interface Identifier', f.interface_identifier],
    2: ['compress', 'IPv6 compression', o.compress_proto],
  },
});
