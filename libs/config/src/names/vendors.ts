import { type Address, hexDigits } from '@dorsal/epan';

const LONGEST_SHORT_NAME = 8;
const COMPANY_WORDS =
  /\b(the|and|inc|incorporated|corp|corporation|company|co|ltd|limited|llc|plc|gmbh|ag|ab|as|bv|nv|oy|sa|spa|srl|pty|holding|systems?)\b/gi;

/** Prefixes that stand for a purpose rather than a maker; the rest of the address follows the name. */
const WELL_KNOWN: readonly (readonly [prefix: string, name: string])[] = [
  ['ff:ff:ff:ff:ff:ff', 'Broadcast'],
  ['00:00:00', '00:00:00'],
  ['01:80:c2:00:00:0e', 'LLDP_Multicast'],
  ['01:80:c2:00:00:02', 'Slow-Protocols'],
  ['01:80:c2:00:00:03', 'Nearest-non-TPMR-bridge'],
  ['01:80:c2:00:00', 'Spanning-tree-(for-bridges)'],
  ['01:00:0c:cc:cc:cc', 'CDP/VTP/DTP/PAgP/UDLD'],
  ['01:00:0c:cc:cc:cd', 'PVST+'],
  ['00:00:0c:07:ac', 'All-HSRP-routers'],
  ['00:00:5e:00:01', 'IETF-VRRP-VRID'],
  ['01:00:5e', 'IPv4mcast'],
  ['33:33', 'IPv6mcast'],
];

/** Bisects the registry's text, which saves parsing all of it for the few prefixes that a capture has. */
export function findVendor(lines: string, oui: number): string | undefined {
  const key = hexDigits(oui, 6);
  for (let low = 0, high = lines.length; low < high; ) {
    const start = lines.lastIndexOf('\n', (low + high) >> 1);
    const next = lines.indexOf('\n', start + 1);
    const end = next < 0 ? lines.length : next;
    const found = lines.slice(start + 1, start + 7);
    if (found === key) return lines.slice(start + 7, end);
    if (found < key) low = end;
    else high = start;
  }
  return undefined;
}

/** The registry has many names in capitals: `MICROSOFT CORP.` is shown as `Microsoft Corp.`. */
export function casedVendor(vendor: string): string {
  if (vendor !== vendor.toUpperCase()) return vendor;
  return vendor.toLowerCase().replace(/\b\w/g, (letter) => letter.toUpperCase());
}

/** `Texas Instruments` is `TexasIns`. */
export function shortVendor(vendor: string): string {
  const bare = casedVendor(vendor).replace(/["',./:()+&]/g, ' ');
  return (bare.replace(COMPANY_WORDS, '').trim() || bare).replace(/\s+/g, '').slice(0, LONGEST_SHORT_NAME);
}

/** `Name_rest`, for a name that stands for the first three bytes. */
export function withRest(name: string, address: Address): string {
  return `${name}_${address.toString().slice(9)}`;
}

export function wellKnownName(address: Address): string | undefined {
  const [prefix, name] = WELL_KNOWN.find(([start]) => address.toString().startsWith(start)) ?? [];
  if (prefix === undefined || name === undefined) return undefined;
  // The group addresses of IP are told apart by what is left of them.
  const rest = address.toString().slice(prefix.length + 1);
  return rest === '' ? name : `${name}_${name.startsWith('IPv') ? rest.replace(/^(00:)+/, '') : rest}`;
}
