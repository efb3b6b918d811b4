import { UserError } from '@dorsal/system';

/** The reference's codes, by which clients tell faults apart. */
export const Code = {
  request: -32600,
  method: -32601,
  internal: -32603,
  load: -2001,
  commentFrame: -3002,
  noPreferenceName: -4001,
  unknownPreference: -4004,
  preferenceValue: -4005,
  checkFilter: -5001,
  checkField: -5002,
  graph: -6001,
  intervalsFilter: -7001,
  referenceFrame: -8001,
  previousFrame: -8002,
  frame: -8003,
  dumpPreference: -9001,
  dumpModule: -9002,
  download: -10001,
  statTap: -11001,
  flowTap: -11002,
  conversationTap: -11003,
  endpointTap: -11004,
  tableTap: -11006,
  delayTap: -11007,
  serviceTimeTap: -11009,
  objectTap: -11011,
  tap: -11012,
  tapFilter: -11013,
  follower: -12001,
  followFilter: -12002,
  columns: -13001,
  framesFilter: -13002,
} as const;

export class RpcError extends Error {
  readonly code: number;

  constructor(code: number, message: string) {
    super(message);
    this.code = code;
  }
}

/** Runs a step, and gives a fault that the user can mend this code. */
export function withCode<T>(code: number, step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw error instanceof UserError ? new RpcError(code, error.message) : error;
  }
}
