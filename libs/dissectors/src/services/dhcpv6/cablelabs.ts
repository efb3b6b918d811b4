/** The vendor options of cable modems: CableLabs' DHCP Options Registry. */
import { bytes, eachTlv, fields, hexBytes, ipv4, ipv6, printable, type Reader, u16, untilNul } from '@dorsal/epan';

export const CABLELABS = 4491;

const OPTION = { typeSize: 2, lengthSize: 2 };
const PRIMARY_SERVER = 1;
const IP_PREFERENCES: Readonly<Record<number, string>> = { 1: 'IPv4', 2: 'IPv6', 6: 'Dual Stack' };
const CAPABILITY = { typeSize: 1, lengthSize: 1 };
const CAPABILITIES = {
  1: 'Concatenation Support',
  2: 'DOCSIS Version',
  3: 'Fragmentation Support',
  4: 'Payload Header Suppression Support',
  5: 'IGMP Support',
  6: 'Privacy Support',
  7: 'Downstream SAID Support',
  8: 'Upstream Service Flow Support',
  9: 'Optional Filtering Support',
  12: 'DCC Support',
  39: 'IPv6 Support',
};

const f = fields('dhcpv6', {
  'cablelabs.opt': u16('Suboption', { labels: (code): string | undefined => OPTIONS[code]?.[0] }),
  'docsis.cccV6.tlv5.suboption': u16('Type', { size: 1, labels: CAPABILITIES }),
  'cccV6.tlv5.suboption.length': u16('Length', { size: 1 }),
  'cccV6.tlv5.suboption.value': bytes('Value'),
  'cccV6.tlv5.suboption.value_number': u16('Value'),
  'cablelabs.ipv6_server': ipv6('IPv6 address'),
  'packetcable.ccc.suboption': u16('Sub element', {
    labels: { 1: "TSP's Primary DHCP Server", 2: "TSP's Secondary DHCP Server" },
  }),
  'packetcable.ccc.pri_dhcp': ipv4('Primary DHCP'),
  'packetcable.ccc.sec_dhcp': ipv4('Secondary DHCP'),
});

export { f as cableLabsFields };

/** Shows what a value holds, and returns the text for its option's label. */
type Show = (r: Reader) => string;

const quoted: Show = (r) => `"${printable(untilNul(r.text()))}"`;
const inHex: Show = (r) => hexBytes(r.bytes());
const preference: Show = (r) => IP_PREFERENCES[r.u8At()] ?? `Invalid IP Preference value ${r.u8At()}`;

function requested(r: Reader): string {
  let text = '';
  while (r.remaining >= 2) text += ` ${r.u16()}`;
  return text;
}

function servers(r: Reader): string {
  for (let number = 1; r.remaining > 0; number++) r.show(f['cablelabs.ipv6_server'])?.prepend(` ${number} `);
  return '';
}

function capabilities(list: Reader): string {
  eachTlv(list, CAPABILITY, (r, _, length) => {
    r.enter(r.show(f['docsis.cccV6.tlv5.suboption']));
    r.show(f['cccV6.tlv5.suboption.length']);
    r.show(length > 2 ? f['cccV6.tlv5.suboption.value'] : f['cccV6.tlv5.suboption.value_number'], length);
    r.close();
  });
  return '';
}

function telephonyServers(list: Reader): string {
  eachTlv(list, OPTION, (r, type) => {
    r.enter(r.show(f['packetcable.ccc.suboption']));
    r.skip(OPTION.lengthSize).show(
      type === PRIMARY_SERVER ? f['packetcable.ccc.pri_dhcp'] : f['packetcable.ccc.sec_dhcp'],
    );
    r.close();
  });
  return ` (${list.length} bytes)`;
}

const OPTIONS: Readonly<Record<number, readonly [label: string, show?: Show]>> = {
  1: ['Option Request = ', requested],
  2: ['Device Type = ', quoted],
  3: ['Embedded Components = ', quoted],
  4: ['Serial Number = ', quoted],
  5: ['Hardware Version = ', quoted],
  6: ['Software Version = ', quoted],
  7: ['Boot ROM Version = ', quoted],
  8: ['Organization Unique Identifier = ', quoted],
  9: ['Model Number = ', quoted],
  10: ['Vendor Name = ', quoted],
  32: ['TFTP Server Addresses : ', servers],
  33: ['Configuration File Name = ', quoted],
  34: ['Syslog Servers : ', servers],
  35: ['TLV5 = ', capabilities],
  36: ['Device Identifier = ', inHex],
  37: ['Time Protocol Servers : ', servers],
  38: ['Time Offset = ', (r) => `${r.i32()}`],
  39: ['IP preference : ', preference],
  61: ['CCAP-CORES : ', servers],
  1025: ['CMTS Capabilities Option : '],
  1026: ['CM MAC Address Option = ', (r) => hexBytes(r.bytes(), ':')],
  1027: ['eRouter Container Option : '],
  2170: ['CableLabs Client Configuration : ', telephonyServers],
  2171: ['CableLabs Client Configuration IPv6 : '],
  2172: ['CableLabs Correlation ID = ', (r) => `${r.u32()}`],
};

export function showCableLabsOptions(options: Reader): void {
  eachTlv(options, OPTION, (r, code) => {
    r.enter(r.show(f['cablelabs.opt']));
    const text = OPTIONS[code]?.[1]?.(r.skip(OPTION.lengthSize).take()) ?? '';
    r.close()?.append(text);
  });
}
