/** How the value of each option is laid out. */
import { Address, eachTlv, type Field, hexBytes, MALFORMED, type Packet, type Reader, Time } from '@dorsal/epan';
import { Duid, hardwareAddressText } from '../dhcp/duid.ts';
import { CABLELABS, showCableLabsOptions } from './cablelabs.ts';
import { f, NTP_SUBOPTIONS } from './fields.ts';
import { OPTION_NAMES } from './labels.ts';
import { showClientFqdn, showNames } from './names.ts';

export interface Message {
  readonly p: Packet;
  readonly isFromServer: boolean;
  showRelayed(r: Reader): void;
}

/** A field, or a function that reads on from `pos`. */
type Part = Field | ((r: Reader, message: Message) => void);

const OPTION = { typeSize: 2, lengthSize: 2 };
/** DUIDs count from the year 2000. */
const DUID_EPOCH = 946_684_800;
const DELAYED_AUTHENTICATION = 2;
const KEY_AND_HASH = 20;
const NTP_NAME = 3;
const MILLISECONDS_A_TICK = 10;

function showDuid(r: Reader): void {
  r.showAt(f['duid.bytes'], 0);
  const type = r.read(f['duid.type']);
  if (type === Duid.enterprise) r.showAll(f['duiden.enterprise'], f['duiden.identifier']);
  if (type === Duid.uuid) r.show(f['duiduuid.bytes']);
  if (type !== Duid.link && type !== Duid.linkAndTime) return;
  const prefix = type === Duid.link ? 'duidll' : 'duidllt';
  const hardware = r.read(f[`${prefix}.hwtype`]);
  if (type === Duid.linkAndTime) r.add(f['duidllt.time'], new Time(DUID_EPOCH + r.u32()), r.pos - 4, 4);
  if (r.remaining === 0) return;
  r.add(f[`${prefix}.link_layer_addr`], hardwareAddressText(r, hardware, r.pos, r.remaining), r.pos, r.remaining);
}

const noteClient: Part = (r, { p }) => p.info?.append(`CID: ${hexBytes(r.bytesAt(0, r.captured))} `);
const noteAddress: Part = (r, { p }) => r.captured >= 16 && p.info?.append(`IAA: ${r.ipv6At(0)} `);

const identifier =
  (field: Field<string>): Part =>
  (r) =>
    r.add(field, hexBytes(r.bytes(4)), 0, 4);

const repeated =
  (field: Field): Part =>
  (r) => {
    while (r.remaining > 0) r.show(field);
  };

const numbered =
  (field: Field): Part =>
  (r) => {
    for (let number = 1; r.remaining > 0; number++) r.show(field)?.prepend(` ${number} `);
  };

const names =
  (title: string, field: Field<string>): Part =>
  (r) => {
    r.group(title);
    showNames(r, field);
    r.close();
  };

/** A length in bits, then only as many bytes as that needs. */
const prefix =
  (lengthField: Field<number>, field: Field<Address>): Part =>
  (r) => {
    const length = Math.ceil(r.read(lengthField) / 8);
    if (length > 16) throw MALFORMED;
    r.add(field, Address.ipv6At(Buffer.concat([r.bytes(length)], 16)), r.pos - length, length);
  };

const optional =
  (field: Field): Part =>
  (r) =>
    r.remaining > 0 && r.show(field);

function showElapsedTime(r: Reader): void {
  if (r.length === 2) r.add(f.elapsed_time, r.u16() * MILLISECONDS_A_TICK, 0, 2);
  else r.expert(f.malformed_option, undefined, 'ELAPSED-TIME: malformed option');
}

function showAuthentication(r: Reader): void {
  const isDelayed = r.read(f['auth.protocol']) === DELAYED_AUTHENTICATION;
  r.showAll(f['auth.algorithm'], f['auth.rdm'], f['auth.replay_detection']);
  if (isDelayed && r.remaining > KEY_AND_HASH) {
    r.show(f['auth.realm'], r.remaining - KEY_AND_HASH);
    r.showAll(f['auth.key_id'], f['auth.md5_data']);
  } else if (r.remaining > 0) {
    r.show(f['auth.info']);
  }
}

function showUserClasses(r: Reader): void {
  while (r.remaining > 0) {
    r.group('User Class suboption');
    r.show(f['userclass.opaque_data'], r.read(f['userclass.length']));
    r.close();
  }
}

const showVendorClass: Part = (r) => r.remaining > 2 && r.show(f['vendorclass.data'], r.skip(2).remaining);

function showVendorOptions(r: Reader): void {
  if (r.read(f['vendoropts.enterprise']) === CABLELABS) showCableLabsOptions(r);
  while (r.remaining > 0) {
    r.group('option');
    r.show(f['vendoropts.enterprise.option_code']);
    r.show(f['vendoropts.enterprise.option_data'], r.read(f['vendoropts.enterprise.option_length']));
    r.close();
  }
}

function showNtpServers(options: Reader): void {
  eachTlv(options, OPTION, (r, type) => {
    r.group(NTP_SUBOPTIONS[type] ?? `NTP Server suboption ${type}`, r.length);
    r.showAll(f['ntpserver.option.type'], f['ntpserver.option.length']);
    if (type === NTP_NAME) showNames(r, f['ntpserver.fqdn']);
    else if (type in NTP_SUBOPTIONS) r.show(type === 1 ? f['ntpserver.addr'] : f['ntpserver.mc_addr']);
    r.close();
  });
}

/** The identifier stands in the highest bits. */
function showPortSet(r: Reader): void {
  const bits = r.read(f['s46_portparam.psid_len']);
  r.add(f['s46_portparam.psid'], r.u16() >> Math.max(0, 16 - bits), r.pos - 2, 2);
}

const ASSOCIATION = [identifier(f.iaid), f['iaid.t1'], f['iaid.t2'], showOptions];

const LAYOUTS: Readonly<Record<number, readonly Part[]>> = {
  1: [noteClient, showDuid],
  2: [showDuid],
  3: ASSOCIATION,
  4: [identifier(f.iata), showOptions],
  5: [noteAddress, f['iaaddr.ip'], f['iaaddr.pref_lifetime'], f['iaaddr.valid_lifetime'], showOptions],
  6: [repeated(f.requested_option_code)],
  7: [f.option_preference],
  8: [showElapsedTime],
  9: [(r, message) => message.showRelayed(r)],
  11: [showAuthentication],
  12: [f.unicast],
  13: [f.status_code, optional(f.status_msg)],
  15: [showUserClasses],
  16: [f['vendorclass.enterprise'], showVendorClass],
  17: [showVendorOptions],
  18: [f.interface_id],
  19: [f.reconf_msg],
  21: [names('SIP Servers Domain Search List', f.sip_server_domain_search_fqdn)],
  22: [repeated(f.sip_server_a)],
  23: [numbered(f.dns_server)],
  24: [names('Domain name suffix search list', f.search_list_entry)],
  25: ASSOCIATION,
  26: [
    f['iaprefix.pref_lifetime'],
    f['iaprefix.valid_lifetime'],
    f['iaprefix.pref_len'],
    f['iaprefix.pref_addr'],
    showOptions,
  ],
  27: [repeated(f.nis_server)],
  28: [repeated(f.nisp_server)],
  29: [names('nis-domain-name', f.nis_fqdn)],
  30: [names('nisp-domain-name', f.nisp_fqdn)],
  31: [numbered(f.sntp_server)],
  32: [f.lifetime],
  33: [names('BCMCS Servers Domain Search List', f.bcmcs_server_fqdn)],
  34: [repeated(f.bcmcs_server_a)],
  37: [f['remoteid.enterprise'], f.remoteid_enterprise_id],
  38: [f.subscriber_id],
  39: [(r, { isFromServer }) => showClientFqdn(r, isFromServer)],
  40: [repeated(f.pana_agent)],
  41: [f.timezone],
  42: [f.tzdb],
  43: [repeated(f.requested_option_code)],
  44: [f.lq_query, f.lq_query_link_address, showOptions],
  45: [showOptions],
  46: [f.clt_time],
  47: [f.lq_relay_data_peer_addr, f.lq_relay_data_msg],
  48: [repeated(f.lq_client_link)],
  52: [repeated(f.capwap_ac_v6)],
  53: [showDuid],
  56: [showNtpServers],
  64: [(r) => showNames(r, f.aftr_name)],
  67: [f['pd_exclude.pref_len'], f['pd_exclude.subnet_id']],
  89: [
    f['s46_rule.flags'],
    f['s46_rule.ea_len'],
    f['s46_rule.ipv4_pref_len'],
    f['s46_rule.ipv4_prefix'],
    prefix(f['s46_rule.ipv6_prefix_len'], f['s46_rule.ipv6_prefix']),
    showOptions,
  ],
  90: [f['s46_br.address']],
  91: [prefix(f['s46_dmr.dmr_pref_len'], f['s46_dmr.dmr_prefix'])],
  92: [
    f['s46_v4v6bind.ipv4_address'],
    prefix(f['s46_v4v6bind.ipv6_pref_len'], f['s46_v4v6bind.ipv6_prefix']),
    showOptions,
  ],
  93: [f['s46_portparam.offset'], showPortSet],
  94: [showOptions],
  95: [showOptions],
  96: [showOptions],
  103: [f.captive_portal],
  112: [f.mudurl],
  135: [f.relay_port],
};

export function showOptions(options: Reader, message: Message): void {
  eachTlv(options, OPTION, (r, type) => {
    r.enter(r.add(f['option.type_str'], OPTION_NAMES[type] ?? `DHCP option ${type}`, 0, r.captured));
    r.showAll(f['option.type'], f['option.length']);
    const value = r.take();
    for (const part of LAYOUTS[type] ?? []) {
      if (typeof part === 'function') part(value, message);
      else value.show(part);
    }
    r.close();
  });
}
