import { protocolField } from '../fields/define.ts';
import type { FieldTable } from '../fields/field.ts';
import type { Reader } from '../tree/reader.ts';
import type { Received } from './declarations.ts';
import type { DefinitionOf, HeuristicOf, ProtocolOf } from './definition.ts';
import type { TableKey } from './links.ts';
import type { Packet } from './packet.ts';

export type Heuristic = HeuristicOf<Packet>;
export type ProtocolDefinition<Data = unknown> = DefinitionOf<Packet, Data>;
export type Protocol<Data = unknown> = ProtocolOf<Packet, Data>;

/** The ways into a protocol, which decide its `data`. As properties, the functions are checked strictly. */
interface Ways<Name extends string, Table extends string, List extends string> {
  readonly name: Name;
  readonly joins?: Readonly<Record<Table, readonly TableKey[]>>;
  readonly heuristics?: Readonly<Record<List, Heuristic>>;
  readonly accepts?: (r: Reader, p: Packet, data: NoInfer<Received<Name, Table, List>>) => boolean;
  readonly dissect: (r: Reader, p: Packet, data: NoInfer<Received<Name, Table, List>>) => void;
}

type Traits = Omit<ProtocolDefinition, keyof Ways<string, string, string>>;

export function protocol<Name extends string, Table extends string = never, List extends string = never>(
  definition: Traits & Ways<Name, Table, List>,
): Protocol<NoInfer<Received<Name, Table, List>>> {
  const { name, title, short, column, fields = [] } = definition;
  return {
    ...definition,
    field: protocolField(name, title),
    short: short ?? column ?? name.toUpperCase(),
    fields: Array.isArray(fields) ? fields : [fields as FieldTable],
  };
}

/** Another way into a protocol, with its own name, joins and `dissect`. It shows as the protocol itself. */
export function variant<Name extends string, Table extends string = never, List extends string = never>(
  base: Protocol<never>,
  changes: Partial<Omit<Traits, 'fields'>> & Ways<Name, Table, List>,
): Protocol<NoInfer<Received<Name, Table, List>>> {
  return { ...base, joins: undefined, carries: undefined, heuristics: undefined, accepts: undefined, ...changes };
}
