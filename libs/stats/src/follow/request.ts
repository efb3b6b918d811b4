/** The arguments of `-z follow,PROTOCOL,MODE,STREAM[,RANGE]`. */
import { UsageError } from '@dorsal/cli';
import { type Address, parseIpAddress } from '@dorsal/epan';
import { MODES, type Mode } from './modes.ts';

const END = /^(?:\[(.+)\]|(.+)):(\d+)$/;
const RANGE = /^(\d+)(?:-(\d+))?$/;
const LAST_PORT = 0xffff;

export interface End {
  readonly address: Address;
  readonly port: number;
}

export interface FollowRequest {
  readonly mode: Mode;
  /** A stream's index, or its two ends. */
  readonly target: number | readonly [End, End];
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

export function parseFollowRequest(args: string): FollowRequest {
  const [mode, ...words] = args.split(',');
  if (!MODES.includes(mode as Mode)) refuse(`the mode must be one of ${MODES.join(', ')}.`);
  const target = /^\d+$/.test(words[0]) ? Number(words.shift()) : parseEnds(words.shift(), words.shift());
  return { mode: mode as Mode, target, ...parseRange(words.length > 0 ? words.join(',') : undefined) };
}

/** The display filter that selects the stream. */
export function streamFilter(target: FollowRequest['target'], transport: string): string {
  if (typeof target === 'number') return `${transport}.stream eq ${target}`;
  const side = (role: string, { address, port }: End): string =>
    `(${address.kind === 'ipv4' ? 'ip' : 'ipv6'}.${role} eq ${address} and ${transport}.${role}port eq ${port})`;
  const [one, other] = target;
  return `(${side('src', one)} and ${side('dst', other)}) or (${side('src', other)} and ${side('dst', one)})`;
}
