/** JSON-RPC 2.0, a line for each request and one for each answer. */
import type { Log } from '@dorsal/cli';
import { type JsonObject, type JsonValue, writeCompactJson } from '@dorsal/output';
import { ClosedPipe, describeError, Output, type Sink, UserError } from '@dorsal/system';
import { Code, RpcError } from './errors.ts';
import { linesOf, type Read } from './lines.ts';
import { isCount, type Members } from './parameters.ts';

const LONGEST_REQUEST = 1 << 20;
/** Stands for an id that could not be read. */
const NO_ID = 0;

export interface Service {
  /** The result may be lazy: it is used up before the next call. */
  call(method: string, members: Members): JsonValue;
  /** An answer has been written, or has failed. */
  afterCall(): void;
  readonly hasEnded: boolean;
}

const isObject = (value: unknown): value is Members =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function refuse(message: string): never {
  throw new RpcError(Code.request, message);
}

function parse(line: string | undefined): Members {
  if (line === undefined) refuse(`A request can have at most ${LONGEST_REQUEST} bytes.`);
  let request: unknown;
  try {
    request = JSON.parse(line);
  } catch {
    refuse('The request is not JSON.');
  }
  return isObject(request) ? request : refuse('The request must be an object.');
}

/** Clients put parameters inside `params`, beside it, or both. */
function call(service: Service, { jsonrpc, id, method, params = {}, ...beside }: Members): JsonValue {
  if (jsonrpc !== '2.0') refuse('"jsonrpc" must be "2.0".');
  if (!isCount(id)) refuse('"id" must be a whole number from 1.');
  if (typeof method !== 'string') refuse('"method" must name a method.');
  if (!isObject(params)) refuse('"params" must be an object.');
  return service.call(method, { ...beside, ...params });
}

function faultOf(error: unknown, log: Log): JsonObject {
  if (error instanceof RpcError) return { code: error.code, message: error.message };
  const message = `${error instanceof UserError ? '' : 'internal error: '}${describeError(error)}`;
  log.write('warning', process.env.DORSAL_DEBUG && error instanceof Error ? `${error.stack}` : message);
  return { code: Code.internal, message };
}

/** Answers until the input ends, or the service does. */
export function serve(service: Service, read: Read, write: Sink, log: Log): void {
  let isPartlySent = false;
  const out = new Output((bytes) => {
    isPartlySent = true;
    write(bytes);
  });
  for (const line of linesOf(read, LONGEST_REQUEST)) {
    let id = NO_ID;
    isPartlySent = false;
    try {
      const request = parse(line);
      if (isCount(request.id)) id = request.id;
      writeCompactJson(out, { jsonrpc: '2.0', id, result: call(service, request) });
    } catch (thrown) {
      if (thrown instanceof ClosedPipe) throw thrown;
      const error = faultOf(thrown, log);
      out.rewind(0);
      // What has been sent cannot be taken back. Left unfinished, it cannot pass for a whole answer.
      if (!isPartlySent) writeCompactJson(out, { jsonrpc: '2.0', id, error });
    }
    out.line();
    out.flush();
    service.afterCall();
    if (service.hasEnded) return;
  }
}
