/** The arguments of `-z follow,PROTOCOL,MODE,STREAM[,RANGE]`. */

import { type Address, parseIpAddress, type Transport } from '@dorsal/epan';
import { UsageError } from '@dorsal/system';

export const MODES = ['ascii', 'ebcdic', 'hex', 'raw', 'yaml'] as const;
export type Mode = (typeof MODES)[number];

const END = /^(?:\[(.+)\]|(.+)):(\d+)$/;
const RANGE = /^(\d+)(?:-(\d+))?$/;
const LAST_PORT = 0xffff;

export interface End {
  readonly address: Address;
  readonly port: number;
}

/** How a protocol's streams are named in filters. */
export interface StreamFields {
  /** The protocol that has the ports. */
  readonly transport: Transport;
  readonly stream: string;
  /** Set if a connection carries many streams. */
  readonly substream?: string;
  /** Set if `stream` holds a name, which is then the only way to choose one. */
  readonly isNamed?: boolean;
}

export interface FollowRequest {
  readonly mode: Mode;
  /** A stream's index, its name, or its two ends; undefined if the caller picks the packets. */
  readonly target: number | string | readonly [End, End] | undefined;
  readonly substream: number | undefined;
  /** The chunks to show, counted from 1. */
  readonly first: number;
  readonly last: number;
}

function refuse(problem: string): never {
  throw new UsageError(`follow: ${problem}`);
}

function parseEnd(text: string = ''): End {
  const [, bracketed, bare, port] = END.exec(text) ?? [];
  const address = parseIpAddress(bracketed ?? bare ?? '');
  if (!address || Number(port) > LAST_PORT) refuse(`"${text}" is neither a stream index nor ADDRESS:PORT.`);
  return { address, port: Number(port) };
}

function parseEnds(one: string | undefined, other: string | undefined): [End, End] {
  const ends: [End, End] = [parseEnd(one), parseEnd(other)];
  if (ends[0].address.kind !== ends[1].address.kind) refuse('the two addresses are of different IP versions.');
  return ends;
}

function parseRange(text: string | undefined): Pick<FollowRequest, 'first' | 'last'> {
  if (text === undefined) return { first: 1, last: Infinity };
  const [, first, last = first] = RANGE.exec(text) ?? [];
  if (!(Number(first) >= 1 && Number(last) >= Number(first))) refuse(`"${text}" is not a range such as 3 or 3-7.`);
  return { first: Number(first), last: Number(last) };
}

function takeIndex(words: string[]): number | undefined {
  return /^\d+$/.test(words[0]) ? Number(words.shift()) : undefined;
}

function takeTarget(words: string[], { stream, isNamed }: StreamFields): FollowRequest['target'] {
  if (isNamed) return words.shift() || refuse(`a value of ${stream} must follow the mode.`);
  return takeIndex(words) ?? parseEnds(words.shift(), words.shift());
}

export function parseFollowRequest(args: string, fields: StreamFields): FollowRequest {
  const [mode, ...words] = args.split(',');
  if (!MODES.includes(mode as Mode)) refuse(`the mode must be one of ${MODES.join(', ')}.`);
  const target = takeTarget(words, fields);
  const substream = fields.substream
    ? (takeIndex(words) ?? refuse(`a value of ${fields.substream} must follow the connection.`))
    : undefined;
  return { mode: mode as Mode, target, substream, ...parseRange(words.length > 0 ? words.join(',') : undefined) };
}

function endsFilter([one, other]: readonly [End, End], transport: string): string {
  const side = (role: string, { address, port }: End): string =>
    `(${address.kind === 'ipv4' ? 'ip' : 'ipv6'}.${role} eq ${address} and ${transport}.${role}port eq ${port})`;
  return `(${side('src', one)} and ${side('dst', other)}) or (${side('src', other)} and ${side('dst', one)})`;
}

/** The display filter that selects the stream. */
export function streamFilter({ target, substream }: FollowRequest, fields: StreamFields): string {
  if (target === undefined) return fields.stream;
  if (typeof target === 'string') return `${fields.stream} eq ${JSON.stringify(target)}`;
  const isIndex = typeof target === 'number';
  const connection = isIndex ? `${fields.stream} eq ${target}` : endsFilter(target, fields.transport);
  if (substream === undefined) return connection;
  return `${isIndex ? connection : `(${connection})`} and ${fields.substream} eq ${substream}`;
}
