/** The attributes of RFC 2865 to 2869, 3162, 4372, 4675, 4818, 5176, 5580 and 6911. */
import { wordsFrom } from '../../shared/word-list.ts';
import {
  type Attribute,
  address,
  address6,
  addressOr,
  chapPassword,
  choice,
  date,
  egressVlan,
  hidden,
  integer,
  type Kind,
  octets,
  prefix6,
  tagged,
  text,
} from './values.ts';

export type Dictionary = Readonly<Record<number, Attribute>>;

/** Attributes with consecutive numbers from `first`. */
export function from(first: number, kinds: Readonly<Record<string, Kind>>): Dictionary {
  return Object.fromEntries(Object.entries(kinds).map(([name, kind], index) => [first + index, kind(name)]));
}

const SERVICES = wordsFrom(
  1,
  `Login Framed Dialback-Login-User Dialback-Framed-User Dialout-Framed-User Shell-User Exec-User Authenticate-Only
    Callback-NAS-Prompt Call-Check Callback-Administrative Voice Fax Modem-Relay IAPP-Register IAPP-AP-Check Authorize-Only Framed-Management`,
);

const TERMINATIONS = wordsFrom(
  1,
  `User-Request Lost-Carrier Lost-Service Idle-Timeout Session-Timeout Admin-Reset Admin-Reboot Port-Error
  NAS-Error NAS-Request NAS-Reboot Port-Unneeded Port-Preempted Port-Suspended Service-Unavailable Callback User-Error Host-Request
  Supplicant-Restart Reauthentication-Failure Port-Reinit Port-Disabled`,
);

const PORT_TYPES = wordsFrom(
  0,
  `Async Sync ISDN ISDN-V120 ISDN-V110 Virtual PIAFS HDLC-Clear-Channel X.25 X.75 G.3-Fax SDSL ADSL-CAP ADSL-DMT
  IDSL Ethernet xDSL Cable Wireless-Other Wireless-802.11 Token-Ring FDDI Wireless-CDMA2000 Wireless-UMTS Wireless-1X-EV IAPP FTTP
  Wireless-802.16 Wireless-802.20 Wireless-802.22 PPPoA PPPoEoA PPPoEoE PPPoEoVLAN PPPoEoQinQ xPON Wireless-XGP`,
);

const STATUSES = {
  ...wordsFrom(1, 'Start Stop Interim-Update'),
  ...wordsFrom(
    7,
    'Accounting-On Accounting-Off Tunnel-Start Tunnel-Stop Tunnel-Reject Tunnel-Link-Start Tunnel-Link-Stop Tunnel-Link-Reject Failed',
  ),
};

const ERRORS = {
  ...wordsFrom(201, 'Residual-Context-Removed Invalid-EAP-Packet'),
  ...wordsFrom(
    401,
    `Unsupported-Attribute Missing-Attribute NAS-Identification-Mismatch Invalid-Request Unsupported-Service
    Unsupported-Extension Invalid-Attribute-Value`,
  ),
  ...wordsFrom(
    501,
    `Administratively-Prohibited Proxy-Request-Not-Routable Session-Context-Not-Found Session-Context-Not-Removable
    Proxy-Processing-Error Resources-Unavailable Request-Initiated Multiple-Session-Selection-Unsupported`,
  ),
};

const TUNNELS = wordsFrom(1, 'PPTP L2F L2TP ATMP VTP AH IP MIN-IP ESP GRE DVS IP-in-IP VLAN');
const MEDIA = wordsFrom(
  1,
  'IP IPv6 NSAP HDLC BBN-1822 IEEE-802 E.163 E.164 F.69 X.121 IPX Appletalk DecNet-IV Banyan-Vines E.164-NSAP',
);

export const STANDARD: Dictionary = {
  ...from(1, {
    'User-Name': text,
    'User-Password': hidden,
    'CHAP-Password': chapPassword,
    'NAS-IP-Address': address,
    'NAS-Port': integer,
    'Service-Type': choice(SERVICES),
    'Framed-Protocol': choice(
      wordsFrom(1, 'PPP SLIP ARAP Gandalf-SLML Xylogics-IPX-SLIP X.75-Synchronous GPRS-PDP-Context'),
    ),
    'Framed-IP-Address': addressOr({ '255.255.255.255': 'Negotiated', '255.255.255.254': 'Assigned' }),
    'Framed-IP-Netmask': address,
    'Framed-Routing': choice(wordsFrom(0, 'None Broadcast Listen Broadcast-Listen')),
    'Filter-Id': text,
    'Framed-MTU': integer,
    'Framed-Compression': choice(wordsFrom(0, 'None Van-Jacobsen-TCP-IP IPX-Header-Compression Stac-LZS')),
    'Login-IP-Host': addressOr({ '255.255.255.255': 'User-selected', '0.0.0.0': 'NAS-selected' }),
    'Login-Service': choice(wordsFrom(0, 'Telnet Rlogin TCP-Clear PortMaster LAT X25-PAD X25-T3POS')),
    'Login-TCP-Port': choice({ 23: 'Telnet', 513: 'Rlogin', 514: 'Rsh' }),
  }),
  ...from(18, { 'Reply-Message': text, 'Callback-Number': text, 'Callback-Id': text }),
  ...from(22, { 'Framed-Route': text }),
  ...from(24, { State: octets, Class: octets }),
  ...from(27, {
    'Session-Timeout': integer,
    'Idle-Timeout': integer,
    'Termination-Action': choice(wordsFrom(0, 'Default RADIUS-Request Manage-Resources')),
    'Called-Station-Id': text,
    'Calling-Station-Id': text,
    'NAS-Identifier': text,
    'Proxy-State': octets,
  }),
  ...from(40, {
    'Acct-Status-Type': choice(STATUSES),
    'Acct-Delay-Time': integer,
    'Acct-Input-Octets': integer,
    'Acct-Output-Octets': integer,
    'Acct-Session-Id': text,
    'Acct-Authentic': choice(wordsFrom(1, 'RADIUS Local Remote Diameter')),
    'Acct-Session-Time': integer,
    'Acct-Input-Packets': integer,
    'Acct-Output-Packets': integer,
    'Acct-Terminate-Cause': choice(TERMINATIONS),
    'Acct-Multi-Session-Id': text,
    'Acct-Link-Count': integer,
    'Acct-Input-Gigawords': integer,
    'Acct-Output-Gigawords': integer,
  }),
  ...from(55, {
    'Event-Timestamp': date,
    'Egress-VLANID': egressVlan,
    'Ingress-Filters': choice(wordsFrom(1, 'Enabled Disabled')),
    'Egress-VLAN-Name': text,
    'User-Priority-Table': octets,
    'CHAP-Challenge': octets,
    'NAS-Port-Type': choice(PORT_TYPES),
    'Port-Limit': integer,
    'Login-LAT-Port': text,
    'Tunnel-Type': tagged(choice(TUNNELS)),
    'Tunnel-Medium-Type': tagged(choice(MEDIA)),
    'Tunnel-Client-Endpoint': tagged(text),
    'Tunnel-Server-Endpoint': tagged(text),
    'Acct-Tunnel-Connection': text,
    'Tunnel-Password': tagged(hidden),
  }),
  ...from(75, {
    'Password-Retry': integer,
    Prompt: choice(wordsFrom(0, 'No-Echo Echo')),
    'Connect-Info': text,
    'Configuration-Token': text,
  }),
  ...from(80, {
    'Message-Authenticator': octets,
    'Tunnel-Private-Group-Id': tagged(text),
    'Tunnel-Assignment-Id': tagged(text),
    'Tunnel-Preference': tagged(integer),
    'ARAP-Challenge-Response': octets,
    'Acct-Interim-Interval': integer,
    'Acct-Tunnel-Packets-Lost': integer,
    'NAS-Port-Id': text,
    'Framed-Pool': text,
    'Chargeable-User-Identity': text,
    'Tunnel-Client-Auth-Id': tagged(text),
    'Tunnel-Server-Auth-Id': tagged(text),
    'NAS-Filter-Rule': text,
  }),
  ...from(95, {
    'NAS-IPv6-Address': address6,
    'Framed-Interface-Id': octets,
    'Framed-IPv6-Prefix': prefix6,
    'Login-IPv6-Host': address6,
    'Framed-IPv6-Route': text,
    'Framed-IPv6-Pool': text,
    'Error-Cause': choice(ERRORS),
    'EAP-Key-Name': text,
  }),
  ...from(123, { 'Delegated-IPv6-Prefix': prefix6 }),
  ...from(126, {
    'Operator-Name': text,
    'Location-Information': octets,
    'Location-Data': octets,
    'Basic-Location-Policy-Rules': octets,
    'Extended-Location-Policy-Rules': text,
    'Location-Capable': choice({ 1: 'Civic-Location', 2: 'Geo-Location', 4: 'Users-Location', 8: 'NAS-Location' }),
    'Requested-Location-Info': choice({
      1: 'Civic-Location',
      2: 'Geo-Location',
      4: 'Users-Location',
      8: 'NAS-Location',
      16: 'Future-Requests',
      32: 'None',
    }),
  }),
  ...from(168, {
    'Framed-IPv6-Address': address6,
    'DNS-Server-IPv6-Address': address6,
    'Route-IPv6-Information': prefix6,
    'Delegated-IPv6-Prefix-Pool': text,
    'Stateful-IPv6-Address-Pool': text,
  }),
  ...from(186, {
    'WLAN-Pairwise-Cipher': integer,
    'WLAN-Group-Cipher': integer,
    'WLAN-AKM-Suite': integer,
    'WLAN-Group-Mgmt-Cipher': integer,
  }),
};

export const UNKNOWN: Attribute = octets('Unknown-Attribute');
