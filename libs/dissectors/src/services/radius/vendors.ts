/** The commonest attributes of vendors. */
import { wordsFrom } from '../../shared/word-list.ts';
import { type Dictionary, from, STANDARD, UNKNOWN } from './dictionary.ts';
import { type Attribute, address, choice, integer, type Kind, octets, text } from './values.ts';

function prefixed(vendor: string, first: number, kinds: Readonly<Record<string, Kind>>): Dictionary {
  return from(first, Object.fromEntries(Object.entries(kinds).map(([name, kind]) => [`${vendor}-${name}`, kind])));
}

/** By enterprise number. */
export const VENDORS: Readonly<Record<number, Dictionary>> = {
  9: {
    ...from(1, { 'Cisco-AVPair': text, 'Cisco-NAS-Port': text }),
    ...from(250, { 'Cisco-Account-Info': text, 'Cisco-Service-Info': text }),
  },
  311: {
    ...from(1, { 'MS-CHAP-Response': octets, 'MS-CHAP-Error': text }),
    ...from(7, {
      'MS-MPPE-Encryption-Policy': choice(wordsFrom(1, 'Encryption-Allowed Encryption-Required')),
      'MS-MPPE-Encryption-Types': choice({
        0: 'None',
        2: 'RC4-40',
        4: 'RC4-128',
        6: 'RC4-40-128',
        8: 'Stateless',
        14: 'RC4-40-128-Stateless',
      }),
      'MS-RAS-Vendor': integer,
      'MS-CHAP-Domain': text,
      'MS-CHAP-Challenge': octets,
      'MS-CHAP-MPPE-Keys': octets,
    }),
    ...from(16, { 'MS-MPPE-Send-Key': octets, 'MS-MPPE-Recv-Key': octets, 'MS-RAS-Version': text }),
    ...from(25, {
      'MS-CHAP2-Response': octets,
      'MS-CHAP2-Success': octets,
      'MS-CHAP2-CPW': octets,
      'MS-Primary-DNS-Server': address,
      'MS-Secondary-DNS-Server': address,
      'MS-Primary-NBNS-Server': address,
      'MS-Secondary-NBNS-Server': address,
    }),
    ...from(34, { 'MS-RAS-Client-Name': text, 'MS-RAS-Client-Version': text }),
    ...from(56, { 'MS-RAS-Correlation': octets }),
  },
  2011: prefixed('Huawei', 1, {
    'Input-Burst-Size': integer,
    'Input-Average-Rate': integer,
    'Input-Peak-Rate': integer,
    'Output-Burst-Size': integer,
    'Output-Average-Rate': integer,
    'Output-Peak-Rate': integer,
  }),
  2636: prefixed('Juniper', 1, {
    'Local-User-Name': text,
    'Allow-Commands': text,
    'Deny-Commands': text,
    'Allow-Configuration': text,
    'Deny-Configuration': text,
  }),
  3561: {
    ...prefixed('ADSL-Agent', 1, { 'Circuit-Id': text, 'Remote-Id': text }),
    ...prefixed('Actual-Data-Rate', 129, { Upstream: integer, Downstream: integer }),
  },
  10415: {
    ...prefixed('3GPP', 1, {
      IMSI: text,
      'Charging-ID': integer,
      'PDP-Type': choice(wordsFrom(0, 'IPv4 PPP IPv6 IPv4v6')),
      'Charging-Gateway-Address': address,
      'GPRS-Negotiated-QoS-profile': text,
      'SGSN-Address': address,
      'GGSN-Address': address,
      'IMSI-MCC-MNC': text,
      'GGSN-MCC-MNC': text,
      NSAPI: text,
      'Session-Stop-Indicator': octets,
      'Selection-Mode': text,
      'Charging-Characteristics': text,
    }),
    ...prefixed('3GPP', 18, { 'SGSN-MCC-MNC': text }),
    ...prefixed('3GPP', 20, {
      IMEISV: text,
      'RAT-Type': choice(wordsFrom(0, 'Reserved UTRAN GERAN WLAN GAN HSPA-Evolution EUTRAN Virtual')),
    }),
  },
  12356: prefixed('Fortinet', 1, {
    'Group-Name': text,
    'Client-IP-Address': address,
    'Vdom-Name': text,
    'Client-IPv6-Address': octets,
    'Interface-Name': text,
    'Access-Profile': text,
  }),
  14122: from(1, {
    'WISPr-Location-ID': text,
    'WISPr-Location-Name': text,
    'WISPr-Logoff-URL': text,
    'WISPr-Redirection-URL': text,
    'WISPr-Bandwidth-Min-Up': integer,
    'WISPr-Bandwidth-Min-Down': integer,
    'WISPr-Bandwidth-Max-Up': integer,
    'WISPr-Bandwidth-Max-Down': integer,
  }),
  14179: prefixed('Airespace', 1, {
    'Wlan-Id': integer,
    'QOS-Level': choice(wordsFrom(0, 'Silver Gold Platinum Bronze')),
    DSCP: integer,
    '8021p-Tag': integer,
    'Interface-Name': text,
    'ACL-Name': text,
  }),
  14823: {
    ...from(1, {
      'Aruba-User-Role': text,
      'Aruba-User-Vlan': integer,
      'Aruba-Priv-Admin-User': integer,
      'Aruba-Admin-Role': text,
      'Aruba-Essid-Name': text,
      'Aruba-Location-Id': text,
      'Aruba-Port-Identifier': text,
    }),
    ...prefixed('Aruba', 9, {
      'Named-User-Vlan': text,
      'AP-Group': text,
      'Framed-IPv6-Address': text,
      'Device-Type': text,
    }),
  },
  14988: prefixed('Mikrotik', 1, {
    'Recv-Limit': integer,
    'Xmit-Limit': integer,
    Group: text,
    'Wireless-Forward': integer,
    'Wireless-Skip-Dot1x': integer,
    'Wireless-Enc-Algo': integer,
    'Wireless-Enc-Key': text,
    'Rate-Limit': text,
    Realm: text,
    'Host-IP': address,
    'Mark-Id': text,
  }),
  25053: prefixed('Ruckus', 1, {
    'User-Groups': text,
    'Sta-RSSI': integer,
    SSID: text,
    'Wlan-Id': integer,
    Location: text,
  }),
  25461: prefixed('PaloAlto', 1, {
    'Admin-Role': text,
    'Admin-Access-Domain': text,
    'Panorama-Admin-Role': text,
    'Panorama-Admin-Access-Domain': text,
    'User-Group': text,
  }),
  29671: prefixed('Meraki', 1, { 'Device-Name': text, 'Network-Name': text, 'Ap-Name': text, 'Ap-Tags': text }),
};

export const ALL_ATTRIBUTES: readonly Attribute[] = [
  UNKNOWN,
  ...[STANDARD, ...Object.values(VENDORS)].flatMap((each) => Object.values(each)),
];
