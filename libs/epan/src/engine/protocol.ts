import { protocolField } from '../fields/define.ts';
import type { FieldTable } from '../fields/field.ts';
import type { DefinitionOf, HeuristicOf, ProtocolOf } from './definition.ts';
import type { Packet } from './packet.ts';

export type Heuristic = HeuristicOf<Packet>;
export type ProtocolDefinition<Data = unknown> = DefinitionOf<Packet, Data>;
export type Protocol<Data = unknown> = ProtocolOf<Packet, Data>;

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
