import { type FieldTable, fields, type Packet, type Protocol, protocol, type Reader, u16 } from '@dorsal/epan';
import { stubFields } from './fields.ts';
import { type Call, INTERFACE_TABLE, UUIDS } from './names.ts';
import { showRawStub } from './stub.ts';

type Show = (r: Reader, p: Packet) => void;

export interface InterfaceDefinition {
  readonly name: string;
  readonly title: string;
  readonly id: keyof typeof UUIDS;
  readonly column?: string;
  /** Of its fields, where that is not its name. */
  readonly prefix?: string;
  /** Its operations from number 0 on, with spaces between. */
  readonly operations: string;
  readonly fields?: FieldTable;
  /** By operation: how its input and its output are read. Other arguments show as bytes. */
  readonly arguments?: Readonly<Record<string, readonly [input: Show, output: Show]>>;
}

/** An interface of DCE/RPC, which names the operation of each call. */
export function rpcInterface(definition: InterfaceDefinition): Protocol<Call> {
  const { name, title, id, column = id, prefix = name } = definition;
  const operations = definition.operations.split(' ');
  const f = fields(prefix, { opnum: u16('Operation', { labels: operations }) });
  return protocol<Call>({
    name,
    title,
    column,
    fields: [f, stubFields, definition.fields ?? {}],
    unlisted: true,
    joins: { [INTERFACE_TABLE]: [UUIDS[id]] },
    dissect(r, p, call) {
      const operation = operations[call.operation] ?? `Unknown operation ${call.operation}`;
      p.root?.append(`, ${operation}`);
      p.info?.set(`${operation} ${call.isResponse ? 'response' : 'request'}`);
      r.add(f.opnum, call.operation);
      if (call.requestFrame) r.add(stubFields.request_in, call.requestFrame);
      r.little = call.isLittleEndian;
      if (call.isNdr32 && !call.isEncrypted) definition.arguments?.[operation]?.[Number(call.isResponse)](r, p);
      showRawStub(r, call);
    },
  });
}
