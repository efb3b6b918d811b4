import {
  type Field,
  type FieldTable,
  fields,
  type Packet,
  type Protocol,
  protocol,
  type Reader,
  u16,
} from '@dorsal/epan';
import { securityFields } from '../nt/security-descriptor.ts';
import { stubFields } from './fields.ts';
import { type Call, INTERFACE_TABLE } from './names.ts';
import { bindAll, type Shape, type Stream, showWhole } from './ndr.ts';
import { showRawStub } from './stub.ts';

export interface InterfaceDefinition {
  readonly name: string;
  readonly title: string;
  /** As binds and towers name it. */
  readonly alias: string;
  readonly uuid: string;
  readonly column?: string;
  /** Of its fields, where that is not its name. */
  readonly prefix?: string;
  /** Its operations from number 0 on, with spaces between. */
  readonly operations: string;
  /** Fields that its types add by hand. */
  readonly fields?: FieldTable;
  /** By operation: its input and its output. The arguments of other operations show as bytes. */
  readonly arguments?: Readonly<Record<string, readonly [input: Shape, output: Shape]>>;
  /** What stands before an operation's name in the names of its arguments' fields. */
  readonly owner?: string;
}

/** Names the operation of a call in the tree and in the Info column, and returns the name. */
export function showOperation(
  r: Reader,
  p: Packet,
  call: Call,
  opnum: Field<number>,
  operations: readonly string[],
): string {
  const operation = operations[call.operation] ?? `Unknown operation ${call.operation}`;
  p.root?.append(`, ${operation}`);
  p.info?.set(`${operation} ${call.isResponse ? 'response' : 'request'}`);
  r.add(opnum, call.operation);
  if (call.requestFrame) r.add(stubFields.request_in, call.requestFrame);
  return operation;
}

/** An interface of DCE/RPC. */
export function rpcInterface(definition: InterfaceDefinition): Protocol<Call> {
  const { name, title, alias, uuid, column = alias, prefix = name, owner = `${name}_` } = definition;
  const operations = definition.operations.split(' ');
  const opnum = u16('Operation', { labels: operations });
  const table: Record<string, Field> = { opnum };
  // Members of one name share a field, unless their titles differ.
  const define = (field: Field, key: string): Field => {
    field.name = `${prefix}.${key}`;
    table[`${key} ${field.title}`] ??= field;
    return table[`${key} ${field.title}`];
  };
  const shows = new Map(
    Object.entries(definition.arguments ?? {}).map(([operation, shapes]) => [
      operation,
      shapes.map((shape) => bindAll(owner + operation, shape, define)),
    ]),
  );
  return protocol({
    name,
    title,
    column,
    alias,
    fields: [fields(prefix, table), stubFields, definition.fields ?? {}, ...(shows.size > 0 ? securityFields : [])],
    unlisted: true,
    joins: { [INTERFACE_TABLE]: [uuid] },
    dissect(r, p, call) {
      const operation = showOperation(r, p, call, opnum, operations);
      r.little = call.isLittleEndian;
      const stream: Stream = { r, p, call, deferred: [], isLost: !call.isNdr32 || call.isEncrypted };
      for (const show of shows.get(operation)?.[Number(call.isResponse)] ?? []) showWhole(stream, show);
      showRawStub(r, call);
    },
  });
}
