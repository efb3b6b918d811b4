/** Every option, by its code: RFC 2132 and IANA's registry. */
import { type Field, fields, hex } from '@dorsal/epan';
import { showAuthentication, showClientId, showFqdn, showMachineId, showUserClass } from './client.ts';
import {
  address,
  codeField,
  type Decoder,
  hasAtLeast,
  layout,
  list,
  type Option,
  type Options,
  one,
  pairs,
  showRecords,
} from './decoders.ts';
import {
  showCivicAddress,
  showDomainSearch,
  showNameServices,
  showRdnss,
  showRoutes,
  showSipServers,
} from './network.ts';
import { MESSAGE_TYPES, o } from './option-fields.ts';
import { showRelayInformation } from './relay.ts';
import { showVendorClasses, showVendorInformation, showVendorOptions } from './vendor.ts';

export const Code = { pad: 0, overload: 52, messageType: 53, vendorClass: 60, end: 255 } as const;

const FIRST_PRIVATE = 224;
const PXE: Option = { name: 'PXE - undefined (vendor specific)' };
const REMOVED: Option = { name: 'Removed/Unassigned' };
const WITHDRAWN: Option = { name: 'Removed/unassigned' };

function nameOf(code: number): string {
  return OPTIONS[code]?.name ?? (code >= FIRST_PRIVATE ? 'Private' : 'Unassigned');
}

export const codeFields = fields('dhcp.option', {
  type: codeField('Option', nameOf),
  request_list_item: codeField('Parameter Request List Item', nameOf),
});

export function messageTypeName(type: number): string {
  return MESSAGE_TYPES[type] ?? `Unknown Message Type (${hex(type, 2)})`;
}

const showMessageType: Decoder = (r) => {
  const type = r.read(o.dhcp);
  r.parent?.append(` (${messageTypeName(type)})`);
};

/** Fixed fields, then any number of addresses. */
function withAddresses(name: string, head: readonly Field[], addresses: Field): Option {
  const show: Decoder = (r) => {
    if (
      !hasAtLeast(
        r,
        head.reduce((sum, field) => sum + field.size, 0),
      )
    )
      return;
    r.showAll(...head);
    showRecords(r, addresses);
  };
  return { name, show };
}

const showInterface: Decoder = (r) => r.skip(1).showAll(o.network_id_major, o.network_id_minor);

export const OPTIONS: Options = {
  0: { name: 'Padding' },
  1: address(o.subnet_mask),
  2: one(o.time_offset),
  3: list(o.router),
  4: list(o.time_server),
  5: list(o.name_server),
  6: list(o.domain_name_server),
  7: list(o.log_server),
  8: list(o.quotes_server),
  9: list(o.lpr_server),
  10: list(o.impress_server),
  11: list(o.resource_location_server),
  12: one(o.hostname),
  13: one(o.boot_file_size),
  14: one(o.merit_dump_file),
  15: one(o.domain_name),
  16: address(o.swap_server),
  17: one(o.root_path),
  18: one(o.extension_path),
  19: one(o.ip_forwarding),
  20: one(o.non_local_source_routing),
  21: pairs('Policy Filter', o['policy_filter.ip'], o['policy_filter.subnet_mask']),
  22: one(o.max_datagram_reassembly_size),
  23: one(o.default_ip_ttl),
  24: one(o.path_mtu_aging_timeout),
  25: list(o.path_mtu_plateau_table_item, 'Path MTU Plateau Table'),
  26: one(o.interface_mtu),
  27: one(o.all_subnets_are_local),
  28: address(o.broadcast_address),
  29: one(o.perform_mask_discovery),
  30: one(o.mask_supplier),
  31: one(o.perform_router_discover),
  32: address(o.router_solicitation_address),
  33: pairs('Static Route', o['static_route.ip'], o['static_route.router']),
  34: one(o.trailer_encapsulation),
  35: one(o.arp_cache_timeout),
  36: one(o.ethernet_encapsulation),
  37: one(o.tcp_default_ttl),
  38: one(o.tcp_keepalive_interval),
  39: one(o.tcp_keepalive_garbage),
  40: one(o.nis_domain),
  41: list(o.nis_server, 'Network Information Service Servers'),
  42: list(o.ntp_server, 'Network Time Protocol Servers'),
  43: { name: 'Vendor-Specific Information', show: showVendorInformation },
  44: list(o.netbios_over_tcpip_name_server),
  45: list(o.netbios_over_tcpip_dd_name_server),
  46: one(o.netbios_over_tcpip_node_type),
  47: one(o.netbios_over_tcpip_scope),
  48: list(o.xwindows_system_font_server),
  49: list(o.xwindows_system_display_manager),
  50: address(o.requested_ip_address),
  51: one(o.ip_address_lease_time),
  52: one(o.option_overload),
  53: { name: 'DHCP Message Type', show: showMessageType },
  54: address(o.dhcp_server_id),
  55: list(codeFields.request_list_item, 'Parameter Request List'),
  56: one(o.message),
  57: one(o.dhcp_max_message_size),
  58: one(o.renewal_time_value),
  59: one(o.rebinding_time_value),
  60: one(o.vendor_class_id),
  61: { name: 'Client identifier', show: showClientId },
  62: one(o.novell_netware_ip_domain),
  63: { name: 'Novell Options' },
  64: one(o.nis_plus_domain),
  65: list(o.nis_plus_server, 'Network Information Service+ Servers'),
  66: one(o.tftp_server_name),
  67: one(o.bootfile_name),
  68: list(o.mobile_ip_home_agent),
  69: list(o.smtp_server),
  70: list(o.pop3_server),
  71: list(o.nntp_server),
  72: list(o.default_www_server),
  73: list(o.default_finger_server),
  74: list(o.default_irc_server),
  75: list(o.streettalk_server),
  76: list(o.streettalk_da_server),
  77: { name: 'User Class Information', show: showUserClass },
  78: withAddresses(
    'Directory Agent Information',
    [o['slp_directory_agent.value']],
    o['slp_directory_agent.slpda_address'],
  ),
  79: layout('Service Location Agent Scope', o['slp_service_scope.value'], o['slp_service_scope.string']),
  80: { name: 'Rapid commit' },
  81: { name: 'Client Fully Qualified Domain Name', show: showFqdn },
  82: { name: 'Agent Information Option', show: showRelayInformation },
  83: { name: 'iSNS' },
  84: REMOVED,
  85: list(o['novell_dss.ip'], 'Novell Directory Services Servers'),
  86: one(o.novell_ds_tree_name),
  87: one(o.novell_ds_context),
  88: { name: 'BCMCS Controller Domain Name [TODO:RFC4280]' },
  89: { name: 'BCMCS Controller IPv4 address [TODO:RFC4280]' },
  90: { name: 'Authentication', show: showAuthentication },
  91: one(o.client_last_transaction_time),
  92: list(o.associated_ip_option),
  93: list(o.client_system_architecture),
  94: { name: 'Client Network Device Interface', show: showInterface },
  95: { name: 'LDAP [TODO:RFC3679]' },
  96: REMOVED,
  97: { name: 'UUID/GUID-based Client Identifier', show: showMachineId },
  98: { name: "Open Group's User Authentication [TODO:RFC2485]" },
  99: { name: 'Civic Addresses Configuration', show: showCivicAddress },
  100: one(o.tz_pcode, 'PCode'),
  101: one(o.tz_tcode, 'TCode'),
  102: WITHDRAWN,
  103: WITHDRAWN,
  104: WITHDRAWN,
  105: WITHDRAWN,
  106: WITHDRAWN,
  107: WITHDRAWN,
  108: { name: 'IPv6-Only Preferred' },
  110: REMOVED,
  112: list(o.netinfo_parent_server_address),
  113: one(o.netinfo_parent_server_tag),
  114: one(o.captive_portal, 'DHCP Captive-Portal'),
  115: REMOVED,
  116: one(o.dhcp_auto_configuration),
  117: { name: 'Name Service Search', show: showNameServices },
  118: list(o.subnet_selection_option),
  119: { name: 'Domain Search', show: showDomainSearch },
  120: { name: 'SIP Servers', show: showSipServers },
  121: { name: 'Classless Static Route', show: showRoutes },
  122: { name: 'CableLabs Client Configuration [TODO:RFC3495]' },
  123: { name: 'Coordinate-based Location Configuration' },
  124: { name: 'V-I Vendor Class', show: showVendorClasses },
  125: { name: 'V-I Vendor-specific Information', show: showVendorOptions },
  126: REMOVED,
  127: REMOVED,
  128: { name: 'DOCSIS full security server IP [TODO]' },
  129: PXE,
  130: PXE,
  131: PXE,
  132: PXE,
  133: PXE,
  134: PXE,
  135: PXE,
  136: list(o.pana_agent, 'PANA Authentication Agent'),
  137: one(o.lost_server_domain_name),
  138: list(o.capwap_access_controller),
  139: { name: 'IPv4 Address-MoS' },
  140: { name: 'IPv4 FQDN-MoS' },
  141: { name: 'SIP UA Configuration Domains' },
  142: list(o.andsf_server, 'IPv4 Address ANDSF'),
  143: { name: 'Zerotouch Redirect [TODO: draft-ietf-netconf-zerotouch]' },
  144: { name: 'Geospatial Location [TODO:RFC6225]' },
  145: list(o['forcerenew_nonce.algorithm'], 'Forcerenew Nonce Capable'),
  146: { name: 'RDNSS Selection', show: showRdnss },
  150: list(o.tftp_server_address),
  151: layout('Leasequery Status code', o['bulk_lease.status_code'], o['bulk_lease.status_code_message']),
  152: one(o['bulk_lease.base_time'], 'Leasequery Base Time'),
  153: one(o['bulk_lease.start_time_of_state'], 'Leasequery Start Time of State'),
  154: one(o['bulk_lease.query_start_time'], 'Leasequery Query Start Time'),
  155: one(o['bulk_lease.query_end_time'], 'Leasequery Query End Time'),
  156: one(o['bulk_lease.dhcp_state'], 'Leasequery Dhcp State'),
  157: one(o['bulk_lease.data_source'], 'Leasequery Data Source'),
  158: { name: 'PCP Server' },
  159: layout('Portparams', o['portparams.offset'], o['portparams.psid_length'], o['portparams.psid']),
  160: one(o.captive_portal, 'Unassigned (ex DHCP Captive-Portal)'),
  161: one(o.mudurl, 'Manufacturer Usage Description'),
  175: { name: 'Etherboot' },
  176: { name: 'IP Telephone' },
  177: { name: 'Etherboot' },
  208: { name: 'PXELINUX Magic' },
  209: one(o.pxe_config_file, 'PXE Configuration file'),
  210: one(o.pxe_path_prefix, 'PXE Path Prefix'),
  211: { name: 'Reboot Time' },
  212: withAddresses('6RD', [o['6RD.ipv4_mask_len'], o['6RD.prefix_len'], o['6RD.prefix']], o['6RD.border_relay_ip']),
  213: { name: 'V4 Access Domain' },
  220: { name: 'Subnet Allocation' },
  221: { name: 'Virtual Subnet Selection' },
  242: { name: 'Private/Avaya IP Telephone' },
  249: { name: 'Private/Classless Static Route (Microsoft)', show: showRoutes },
  252: one(o.private_proxy_autodiscovery),
  255: { name: 'End' },
};
