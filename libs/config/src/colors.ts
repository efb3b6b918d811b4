import { compileFilter, type Filter, FilterError, type FilterOptions } from '@dorsal/dfilter';
import type { Session } from '@dorsal/epan';

export interface ColorRule {
  readonly name: string;
  readonly filter: string;
  readonly background: number;
  readonly foreground: number;
}

const INK = 0x12272e;
const ALARM = { background: 0xa40000, foreground: 0xfffc9c };
const TROUBLE = { background: INK, foreground: 0xf78787 };
const tint = (name: string, filter: string, background: number): ColorRule => ({
  name,
  filter,
  background,
  foreground: INK,
});

/** For users without rules of their own: the colours that they know from Wireshark. */
const DEFAULT_RULES: readonly ColorRule[] = [
  {
    name: 'Bad TCP',
    filter:
      'tcp.analysis.flags and not (tcp.analysis.window_update or tcp.analysis.keep_alive or tcp.analysis.keep_alive_ack)',
    ...TROUBLE,
  },
  {
    name: 'ICMP errors',
    filter: 'icmp.type in {3..5, 11} or icmpv6.type in {1..4}',
    background: INK,
    foreground: 0xb7f774,
  },
  tint('ARP', 'arp', 0xfaf0d7),
  tint('ICMP', 'icmp or icmpv6', 0xfce0ff),
  { name: 'TCP RST', filter: 'tcp.flags.reset == 1', ...ALARM },
  {
    name: 'TTL low or unexpected',
    filter: 'ip.ttl.too_small or ip.ttl.lncb',
    background: 0xa40000,
    foreground: 0xecf0eb,
  },
  {
    name: 'Checksum Errors',
    filter: 'ip.checksum.status == 0 or tcp.checksum.status == 0 or udp.checksum.status == 0 or eth.fcs.status == 0',
    ...TROUBLE,
  },
  ...['smb', 'nbss', 'nbns'].map((name) => tint('SMB', name, 0xfeffd0)),
  ...['http', 'tcp.port == 80', 'http2'].map((name) => tint('HTTP', name, 0xe4ffc7)),
  tint('DCERPC', 'dcerpc', 0xc797ff),
  ...['hsrp', 'eigrp', 'ospf', 'bgp', 'cdp', 'vrrp', 'igmp'].map((name) => tint('Routing', name, 0xfff3d6)),
  tint('TCP SYN/FIN', 'tcp.flags.syn == 1 or tcp.flags.fin == 1', 0xa0a0a0),
  tint('TCP', 'tcp', 0xe7e6ff),
  tint('UDP', 'udp', 0xdaeeff),
  { name: 'Broadcast', filter: 'eth.dst.ig == 1', background: 0xffffff, foreground: 0xbabdb6 },
];

/** `@name@filter@[r,g,b][r,g,b]`, with sixteen bits to a channel. A rule that is switched off starts with `!`. */
function parseRule(line: string): ColorRule | [] {
  const [, name, filter, ...colors] = /^\s*@([^@]*)@(.*)@\[([\d,]+)\]\[([\d,]+)\]/.exec(line) ?? [];
  const [background, foreground] = colors.map((channels) =>
    channels.split(',').reduce((color, channel) => (color << 8) | (Number(channel) >> 8), 0),
  );
  return name === undefined ? [] : { name, filter, background, foreground };
}

/** Returns how to find the first rule that the current packet passes. Rules about fields that we lack are passed over. */
export function colorRules(
  lines: readonly string[],
  session: Session,
  options: FilterOptions,
): () => ColorRule | undefined {
  const compiled = (lines.length > 0 ? lines.flatMap(parseRule) : DEFAULT_RULES).flatMap(
    (rule): [[ColorRule, Filter]] | [] => {
      try {
        return [[rule, compileFilter(rule.filter, session, options)]];
      } catch (error) {
        if (error instanceof FilterError) return [];
        throw error;
      }
    },
  );
  return () => compiled.find(([, filter]) => filter.matches())?.[0];
}
