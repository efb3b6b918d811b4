/** The report's tables. Each gathers its rows from the packets, and gives each row the filter that selects it. */
import type { Address, Packet } from '@dorsal/epan';
import { quoted } from '../shared/text.ts';
import { watchField, watchMessages } from '../shared/watch.ts';
import type { Host } from '../statistic.ts';
import { type Carrier, carriers } from '../traffic/carriers.ts';
import { type Conversation, Conversations } from '../traffic/conversations.ts';
import { Endpoints } from '../traffic/endpoints.ts';
import { Findings } from '../traffic/expert.ts';
import { Hierarchy } from '../traffic/hierarchy.ts';

/** A tally counts no further distinct rows than this. */
const MOST_TALLIED = 100_000;

export interface Row {
  readonly cells: readonly (string | number)[];
  readonly filter: string;
  /** Within a hierarchy. */
  readonly depth?: number;
}

export interface Section {
  readonly title: string;
  readonly headings: readonly string[];
  packet(p: Packet): void;
  /** The first `most` rows, and how many there are. */
  rows(most: number): { rows: Row[]; total: number };
}

function firstRows<T>(items: readonly T[], most: number, toRow: (item: T) => Row): ReturnType<Section['rows']> {
  return { rows: items.slice(0, most).map(toRow), total: items.length };
}

function addressFilter(address: Address): string {
  return `${address.kind === 'ipv6' ? 'ipv6' : 'ip'}.addr == ${address}`;
}

function hierarchySection(host: Host): Section {
  const tap = new Hierarchy(host, '', (top) =>
    top.filter(({ field }) => field.type === 'protocol' && field.name !== 'frame'),
  );
  return {
    title: 'Protocol hierarchy',
    headings: ['Protocol', 'Packets', 'Bytes'],
    packet: (p) => tap.packet(p),
    rows: (most) =>
      firstRows(tap.stacks(), most, ({ name, names, depth, frames, bytes }) => ({
        cells: [name, frames, bytes],
        filter: [...new Set(names)].join(' && '),
        depth,
      })),
  };
}

function conversationFilter({ name }: Carrier, { stream, src, dst }: Conversation): string {
  return stream === undefined ? `${addressFilter(src)} && ${addressFilter(dst)}` : `${name}.stream == ${stream}`;
}

function conversationSection(host: Host, title: string, kinds: readonly Carrier[]): Section {
  const taps = kinds.map((carrier) => new Conversations(host, carrier));
  return {
    title,
    headings: ['Type', 'A', 'B', 'Packets', 'Bytes', 'Bytes A → B', 'Bytes B → A', 'Seconds'],
    packet() {
      for (const tap of taps) tap.packet();
    },
    rows(most) {
      const all = taps.flatMap((tap) => tap.ledger.ranked().map((each) => ({ tap, each })));
      all.sort((one, other) => other.each.bytes - one.each.bytes);
      return firstRows(all, most, ({ tap, each }) => ({
        cells: [
          ...[tap.carrier.title, tap.endText(each.src, each.srcPort), tap.endText(each.dst, each.dstPort)],
          ...[each.frames, each.bytes, each.sentBytes, each.receivedBytes],
          each.end.minus(each.start).toSeconds(),
        ],
        filter: conversationFilter(tap.carrier, each),
      }));
    },
  };
}

function endpointSection(host: Host): Section {
  const taps = [carriers.ip, carriers.ipv6].map((carrier) => new Endpoints(host, carrier));
  return {
    title: 'Top endpoints',
    headings: ['Address', 'Packets', 'Bytes', 'Bytes sent', 'Bytes received'],
    packet(p) {
      for (const tap of taps) tap.packet(p);
    },
    rows(most) {
      const all = taps.flatMap(({ ledger }) => ledger.ranked()).sort((one, other) => other.bytes - one.bytes);
      return firstRows(all, most, ({ address, frames, bytes, sentBytes, receivedBytes }) => ({
        cells: [host.session.names.long(address), frames, bytes, sentBytes, receivedBytes],
        filter: addressFilter(address),
      }));
    },
  };
}

/** Counts the combinations of some text fields. `valuesOf` lists those in the current packet. */
function tallySection(
  title: string,
  headings: readonly string[],
  fields: readonly string[],
  valuesOf: () => (string | undefined)[][],
): Section {
  const tally = new Map<string, { values: (string | undefined)[]; count: number }>();
  const filterOf = (values: readonly (string | undefined)[]): string =>
    values
      .map((value, at) => (value === undefined ? `!${fields[at]}` : `${fields[at]} == ${quoted(value)}`))
      .join(' && ');
  return {
    title,
    headings,
    packet() {
      for (const values of valuesOf()) {
        const key = JSON.stringify(values);
        const known = tally.get(key);
        if (known) known.count++;
        else if (tally.size < MOST_TALLIED) tally.set(key, { values, count: 1 });
      }
    },
    rows: (most) =>
      firstRows(
        [...tally.values()].sort((one, other) => other.count - one.count),
        most,
        ({ values, count }) => ({ cells: [...values.map((value) => value ?? ''), count], filter: filterOf(values) }),
      ),
  };
}

function nameSection(host: Host, title: string, unit: string, field: string): Section {
  const names = watchField(host, field);
  return tallySection(title, ['Name', unit], [field], () => names.all().map(({ value }) => [`${value}`]));
}

function requestSection(host: Host): Section {
  const fields = ['http.request.method', 'http.host', 'http.request.uri'];
  const messages = watchMessages(host, ['http'], fields);
  return tallySection('HTTP requests', ['Method', 'Host', 'URI', 'Requests'], fields, () =>
    messages()
      .filter((message) => message.has(fields[0]))
      .map((message) => fields.map((field) => message.text(field))),
  );
}

function findingSection(host: Host): Section {
  const tap = new Findings(host, 'note');
  return {
    title: 'Expert findings',
    headings: ['Severity', 'Protocol', 'Group', 'Summary', 'Count'],
    packet: () => tap.packet(),
    rows: (most) =>
      firstRows(tap.all(), most, ({ severity, protocol, group, summary, count }) => ({
        cells: [severity, protocol, group, summary, count],
        filter: `_ws.expert.message == ${quoted(summary)}`,
      })),
  };
}

export function startSections(host: Host): Section[] {
  return [
    hierarchySection(host),
    conversationSection(host, 'Top conversations', [carriers.tcp, carriers.udp]),
    conversationSection(host, 'Top address pairs', [carriers.ip, carriers.ipv6]),
    endpointSection(host),
    nameSection(host, 'DNS names', 'Messages', 'dns.qry.name'),
    nameSection(host, 'TLS server names', 'Hellos', 'tls.handshake.extensions_server_name'),
    requestSection(host),
    findingSection(host),
  ];
}
