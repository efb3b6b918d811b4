/** The report's tables. Each gathers its rows from the packets, and gives each row the filter that selects it. */
import type { Address, Packet } from '@dorsal/epan';
import { chained, foremost, increment, mapped } from '../shared/collections.ts';
import { quoted } from '../shared/text.ts';
import { watchField, watchMessages } from '../shared/watch.ts';
import type { Host } from '../statistic.ts';
import { type Carrier, carriers } from '../traffic/carriers.ts';
import { Conversations } from '../traffic/conversations.ts';
import { Endpoints } from '../traffic/endpoints.ts';
import { Findings } from '../traffic/expert.ts';
import { Hierarchy } from '../traffic/hierarchy.ts';
import type { Conversation } from '../traffic/ledger.ts';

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

function firstRows<T>(
  items: Iterable<T>,
  total: number,
  most: number,
  toRow: (item: T) => Row,
): ReturnType<Section['rows']> {
  const rows: Row[] = [];
  for (const item of items) if (rows.push(toRow(item)) >= most) break;
  return { rows, total };
}

function sizeOf(taps: readonly (Conversations | Endpoints)[]): number {
  return taps.reduce((sum, { ledger }) => sum + ledger.size, 0);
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
    rows(most) {
      const stacks = tap.stacks();
      return firstRows(stacks, stacks.length, most, ({ name, names, depth, frames, bytes }) => ({
        cells: [name, frames, bytes],
        filter: [...new Set(names)].join(' && '),
        depth,
      }));
    },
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
      const all = chained(...taps.map((tap) => mapped(tap.ledger.ranked(), (each) => ({ tap, each }))));
      const top = foremost(all, most, (one, other) => other.each.traffic.bytes - one.each.traffic.bytes);
      return firstRows(top, sizeOf(taps), most, ({ tap, each }) => ({
        cells: [
          ...[tap.carrier.title, tap.endText(each.src, each.srcPort), tap.endText(each.dst, each.dstPort)],
          ...[each.traffic.frames, each.traffic.bytes, each.traffic.sentBytes, each.traffic.receivedBytes],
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
    packet() {
      for (const tap of taps) tap.packet();
    },
    rows(most) {
      const all = chained(...taps.map(({ ledger }) => ledger.ranked()));
      const top = foremost(all, most, (one, other) => other.traffic.bytes - one.traffic.bytes);
      return firstRows(
        top,
        sizeOf(taps),
        most,
        ({ address, traffic: { frames, bytes, sentBytes, receivedBytes } }) => ({
          cells: [host.session.names.long(address), frames, bytes, sentBytes, receivedBytes],
          filter: addressFilter(address),
        }),
      );
    },
  };
}

/** Counts the combinations of some text fields. `valuesOf` lists those in the current packet. */
function tallySection(
  { room }: Host,
  title: string,
  headings: readonly string[],
  fields: readonly string[],
  valuesOf: () => (string | undefined)[][],
): Section {
  // By the values as JSON, where one that is absent is null.
  const tally = room.orderedMap<string, number>();
  const filterOf = (values: readonly (string | null)[]): string =>
    values.map((value, at) => (value === null ? `!${fields[at]}` : `${fields[at]} == ${quoted(value)}`)).join(' && ');
  return {
    title,
    headings,
    packet() {
      for (const values of valuesOf()) increment(tally, JSON.stringify(values));
    },
    rows(most) {
      const top = foremost(tally.entries(), most, ([, one], [, other]) => other - one);
      return firstRows(top, tally.size, most, ([key, count]) => {
        const values: (string | null)[] = JSON.parse(key);
        return { cells: [...values.map((value) => value ?? ''), count], filter: filterOf(values) };
      });
    },
  };
}

function nameSection(host: Host, title: string, unit: string, field: string): Section {
  const names = watchField(host, field);
  return tallySection(host, title, ['Name', unit], [field], () => names.all().map(({ value }) => [`${value}`]));
}

function requestSection(host: Host): Section {
  const fields = ['http.request.method', 'http.host', 'http.request.uri'];
  const messages = watchMessages(host, ['http'], fields);
  return tallySection(host, 'HTTP requests', ['Method', 'Host', 'URI', 'Requests'], fields, () =>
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
      firstRows(tap.all(), tap.size, most, ({ severity, protocol, group, summary, count }) => ({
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
