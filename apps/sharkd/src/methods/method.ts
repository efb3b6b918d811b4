import type { JsonValue } from '@dorsal/output';
import { type Arguments, type Members, type Parameters, readArguments } from '../rpc/parameters.ts';
import type { Workspace } from '../workspace.ts';

export type Method = (workspace: Workspace, members: Members) => JsonValue;

export const OK = { status: 'OK' } as const;

/** It worked, and there is something to know. */
export const warning = (text: string): JsonValue => ({ status: 'Warning', warning: text });

export function method<P extends Parameters>(
  parameters: P,
  answer: (workspace: Workspace, args: Arguments<P>) => JsonValue,
): Method {
  return (workspace, members) => answer(workspace, readArguments(parameters, members));
}
