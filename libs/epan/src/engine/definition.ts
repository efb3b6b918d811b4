/** What a protocol declares. `P` is the packet, which the engine only passes through; protocol.ts names its type. */
import type { Field, FieldTable } from '../fields/field.ts';
import type { PreferenceTable } from '../preferences.ts';
import type { Reader } from '../tree/reader.ts';
import type { Links, TableKey } from './links.ts';

export interface HeuristicOf<P> {
  /** For `--enable-heuristic`: `tls_tcp`. */
  readonly name: string;
  /** Runs even when the protocol is skipped, so it follows the same rules as `accepts`. */
  test(r: Reader, p: P): boolean;
  /** A list is tried from the highest down. The default is 0; a plugin's comes last if it gives none. */
  readonly priority?: number;
  /** Off until the user enables it. */
  readonly disabled?: boolean;
  /** Once it matches, the rest of the flow goes to this protocol. */
  readonly sticky?: boolean;
}

export interface DefinitionOf<P, Data> extends Links {
  /** For filters, `frame.protocols` and `p.call`. */
  readonly name: string;
  /** The label of its subtree. */
  readonly title: string;
  /** If given, the Protocol column is set to this and the Info column cleared as its subtree opens. */
  readonly column?: string;
  /** As error labels name it, where that is not `column`. */
  readonly short?: string;
  /** As its carrier's labels name it: DCE/RPC's of an interface. */
  readonly alias?: string;
  /** Every table whose fields it adds, other protocols' and helpers' too. */
  readonly fields?: FieldTable | readonly FieldTable[];
  readonly preferences?: PreferenceTable;
  /** Its keys in dispatch tables. No keys: only by `-d`, or as an expected flow. */
  readonly joins?: Readonly<Record<string, readonly TableKey[]>>;
  /** Of those that join one key, the highest gets it. The default is 0; a plugin's takes over if it gives none. */
  readonly priority?: number;
  /** By a table that it hands on through: the tables that it joins with that one's keys, as TLS does with ports. */
  readonly carries?: Readonly<Record<string, readonly string[]>>;
  /** By the list that each joins: `tcp`, `udp`. */
  readonly heuristics?: Readonly<Record<string, HeuristicOf<P>>>;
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
  /** Its addresses and ports come back after a callee with a source of its own: a packet may hold more messages. */
  readonly keepsEnds?: boolean;
  /** Its presence depends on what other protocols do, so wanting any of its fields runs them all. */
  readonly needsAllLayers?: boolean;
  /**
   * Whether the packet is this protocol's at all; if not, the caller tries others. This runs even when the protocol
   * is skipped, so it adds nothing and uses no state that `dissect` keeps. A read past the end means no.
   */
  accepts?(r: Reader, p: P, data: Data): boolean;
  /** `r` is the protocol's own window, at 0. `data` is what the caller passed; see declarations.ts. */
  dissect(r: Reader, p: P, data: Data): void;
}

export interface ProtocolOf<P, Data> extends DefinitionOf<P, Data> {
  /** The protocol as filters and the tree know it. */
  readonly field: Field<undefined>;
  readonly short: string;
  readonly fields: readonly FieldTable[];
}

export type AnyProtocol = ProtocolOf<unknown, unknown>;
