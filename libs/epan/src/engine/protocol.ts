import { protocolField } from '../fields/define.ts';
import type { Field, FieldTable } from '../fields/field.ts';
import type { PreferenceTable } from '../preferences.ts';
import type { Reader } from '../tree/reader.ts';
import type { Packet } from './packet.ts';

export type TableKey = number | string;

/** Where a protocol can hand a packet on to. The plan is made from these, and the engine holds it to them. */
export interface Links {
  /** Protocols, for `p.call`, `p.embed`, `p.quote` and `p.bind`. */
  readonly calls?: readonly string[];
  /** Dispatch tables, for `p.dispatch`. */
  readonly tables?: readonly string[];
  /** Lists of heuristics, for `p.guess`. */
  readonly guesses?: readonly string[];
}

export interface Heuristic {
  /** For `--enable-heuristic`: `tls_tcp`. */
  readonly name: string;
  /** Runs even when the protocol is skipped, so it follows the same rules as `accepts`. */
  test(r: Reader, p: Packet): boolean;
  /** Off until the user enables it. */
  readonly disabled?: boolean;
  /** Once it matches, the rest of the flow goes to this protocol. */
  readonly sticky?: boolean;
}

export interface ProtocolDefinition<Data = unknown> extends Links {
  /** For filters, `frame.protocols` and `p.call`. */
  readonly name: string;
  /** The label of its subtree. */
  readonly title: string;
  /** If given, the Protocol column is set to this and the Info column cleared as its subtree opens. */
  readonly column?: string;
  /** As error labels name it, where that is not `column`. */
  readonly short?: string;
  /** Every table whose fields it adds, other protocols' and helpers' too. */
  readonly fields?: FieldTable | readonly FieldTable[];
  readonly preferences?: PreferenceTable;
  /** Its keys in dispatch tables. No keys: only by `-d`, or as an expected flow. */
  readonly joins?: Readonly<Record<string, readonly TableKey[]>>;
  /** By the list that each joins: `tcp`, `udp`. */
  readonly heuristics?: Readonly<Record<string, Heuristic>>;
  /** Links that only decryption opens. They count once one of these preferences is set, or a file has secrets. */
  readonly decrypted?: Links & { readonly keys: readonly string[] };
  /** Protocols whose flows it announces with `p.expect`. */
  readonly setsUp?: readonly string[];
  /** Callees whose results it uses, which must therefore run whenever it does. */
  readonly needs?: readonly string[];
  /** It passes host names to `p.names.learn`, so it runs whenever those are used. */
  readonly teachesNames?: boolean;
  /** It opens its own subtree with `p.openRoot`: one for each message, or none at all. */
  readonly ownRoot?: boolean;
  /** It is part of its caller's layer: `frame.protocols` omits it, and its faults bear the caller's name. */
  readonly unlisted?: boolean;
  /** Its presence depends on what other protocols do, so wanting any of its fields runs them all. */
  readonly needsAllLayers?: boolean;
  /**
   * Whether the packet is this protocol's at all; if not, the caller tries others. This runs even when the protocol
   * is skipped, so it adds nothing and uses no state that `dissect` keeps. A read past the end means no.
   */
  accepts?(r: Reader, p: Packet, data: Data): boolean;
  /** `r` is the protocol's own window, at 0. `data` is whatever the caller passed. */
  dissect(r: Reader, p: Packet, data: Data): void;
}

export interface Protocol<Data = unknown> extends ProtocolDefinition<Data> {
  /** The protocol as filters and the tree know it. */
  readonly field: Field<undefined>;
  readonly short: string;
  readonly fields: readonly FieldTable[];
}

export function protocol<Data = unknown>(definition: ProtocolDefinition<Data>): Protocol<Data> {
  const { name, title, short, column, fields = [] } = definition;
  return {
    ...definition,
    field: protocolField(name, title),
    short: short ?? column ?? name.toUpperCase(),
    fields: Array.isArray(fields) ? fields : [fields as FieldTable],
  };
}

/** Another way into a protocol, with its own name, joins and `dissect`. It shows as the protocol itself. */
export function variant<Data = unknown>(
  base: Protocol<never>,
  changes: Pick<ProtocolDefinition<Data>, 'name' | 'dissect'> & Partial<Omit<ProtocolDefinition<Data>, 'fields'>>,
): Protocol<Data> {
  return { ...base, joins: undefined, heuristics: undefined, accepts: undefined, ...changes } as Protocol<Data>;
}

/** The keys from `first` to `last`, for `joins`. */
export function span(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

/** One protocol's turn at a packet. */
export interface Layer {
  readonly name: string;
  /** As error labels and expert lists name it. */
  readonly short: string;
  /** Which occurrence of the protocol in the packet it is, from 1: the `2` of `ip.src#2`. */
  readonly number: number;
  /** It lies in a copy of another packet, as in an ICMP error. */
  readonly isQuoted: boolean;
}

export const NO_LAYER: Layer = { name: '', short: '', number: 0, isQuoted: false };

/** In `calls`: the user chooses what comes next, so it may be anything. */
export const ANY_PROTOCOL = '*';
