/** Domain names, which DHCPv6 never compresses and may leave partial, and the Client FQDN option (RFC 4704). */
import {
  expert,
  type Field,
  type FlagLabels,
  fields,
  flag,
  hex,
  type Item,
  printable,
  type Reader,
  string,
  u8,
  u16,
} from '@dorsal/epan';

const LONGEST_LABEL = 63;
const Update = { server: 0x01, overridden: 0x02, none: 0x04 } as const;
const S_BIT: FlagLabels = ['Server SHOULD perform AAAA RR updates', 'Server SHOULD NOT perform AAAA RR updates'];
const N_BIT: FlagLabels = ['Server SHOULD NOT perform PTR RR updates', 'Server SHOULD perform PTR RR updates'];
const O_BIT: FlagLabels = [
  "Server HAS overridden client's S bit preference",
  "Server HAS NOT overridden client's S bit preference",
];

function clientWish(flags: number): string {
  if (flags & Update.none) return 'CLIENT prefers that the server not perform *any* DNS updates';
  return flags & Update.server
    ? 'CLIENT wants SERVER to update both its AAAA and PTR RRs'
    : 'CLIENT wants to update its AAAA RRs and SERVER to update its PTR RRs';
}

function serverRuling(flags: number): string {
  if (flags & Update.none) return 'CLIENT SHALL update AAAA RRs; SERVER SHALL NOT perform any DNS updates';
  return flags & Update.server
    ? 'SERVER SHALL update both AAAA and PTR RRs'
    : 'CLIENT SHALL update AAAA RRs; SERVER SHALL update PTR RRs';
}

export const nameFields = fields('dhcpv6', {
  clientFlags: u8('Flags', {
    name: 'dhcpv6.client_fqdn_flags',
    base: 'hex',
    format: (flags) => `${hex(flags, 2)}  [${clientWish(flags)}]`,
    bits: {
      'clientfqdn.client.n': flag('N bit', Update.none, N_BIT),
      'clientfqdn.client.s': flag('S bit', Update.server, S_BIT),
    },
  }),
  serverFlags: u8('Flags', {
    name: 'dhcpv6.client_fqdn_flags',
    base: 'hex',
    format: (flags) => `${hex(flags, 2)}  [${serverRuling(flags)}]`,
    bits: {
      'clientfqdn.server.n': flag('N bit', Update.none, N_BIT),
      'clientfqdn.server.o': flag('O bit', Update.overridden, O_BIT),
      'clientfqdn.server.s': flag('S bit', Update.server, S_BIT),
    },
  }),
  client_domain: string('Client Domain Name'),
  domain_field_len: u16('Empty domain name - field length', {
    label: () => 'Empty domain field: the client requests the server to provide a domain name',
  }),
  tld: string('Top Level Domain name', { label: (name) => `Top Level Domain name (TLD): ${printable(name)}` }),
  root_only_domain_name: string('Root only domain name'),
  'expert.tld_lookup': expert('warning', 'comment', 'WARNING: TLDs are rarely resolvable '),
  'expert.root_only_domain_name': expert('error', 'protocol', 'ERROR: A root-only domain name cannot be resolved.'),
  'expert.name_not_dns_encoded': expert('error', 'protocol', 'ERROR: This name is not a DNS record encoded'),
});
const f = nameFields;

function raise(r: Reader, item: Item | undefined, finding: Field): void {
  r.enter(item);
  r.expertNote(finding);
  r.close();
}

function showName(r: Reader, field: Field<string>): void {
  const start = r.pos;
  const labels: string[] = [];
  while (r.remaining > 0 && r.u8At() > 0 && r.u8At() <= LONGEST_LABEL) labels.push(r.text(r.u8()));
  const name = labels.join('.');
  if (r.remaining === 0) r.add(field, name, start, r.pos - start)?.setLabel(`Partial domain name: ${printable(name)}`);
  else if (r.u8() !== 0)
    r.seek(r.length).expertNote(f['expert.name_not_dns_encoded'], undefined, start, r.length - start);
  else if (labels.length === 0)
    raise(r, r.add(f.root_only_domain_name, "['.' (0)]", start, 1), f['expert.root_only_domain_name']);
  else if (labels.length === 1) raise(r, r.add(f.tld, `${name}.`, start, r.pos - start), f['expert.tld_lookup']);
  else r.add(field, `${name}.`, start, r.pos - start);
}

export function showNames(r: Reader, field: Field<string>): void {
  if (r.remaining === 0) r.add(f.domain_field_len, 0, r.pos);
  while (r.remaining > 0) showName(r, field);
}

export function showClientFqdn(r: Reader, isFromServer: boolean): void {
  r.show(isFromServer ? f.serverFlags : f.clientFlags);
  showNames(r, f.client_domain);
}
