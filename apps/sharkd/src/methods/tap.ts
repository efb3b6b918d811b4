/** `tap` and `download`: statistics, and the files and keys in a capture. */
import { base64Of, type JsonValue } from '@dorsal/output';
import { exportTypes, mapped, ObjectList, SessionKeys } from '@dorsal/stats';
import { Code, RpcError, withCode } from '../rpc/errors.ts';
import { list, required, text } from '../rpc/parameters.ts';
import { findTap, tapCode } from '../taps/catalog.ts';
import { feed, newHost } from '../taps/tap-kind.ts';
import type { Workspace } from '../workspace.ts';
import { method } from './method.ts';

const MOST_TAPS = 16;

export const tap = method({ tap: list(text, MOST_TAPS, { isRequired: true }), filter: text }, (workspace, args) => {
  const chosen = args.tap.map((name) => ({ name, ...findTap(name) }));
  const selection = withCode(Code.tapFilter, () => workspace.select(args.filter));
  // An object's token counts all the objects before it.
  if (selection && chosen.some(({ name }) => name.startsWith('eo:')))
    throw new RpcError(Code.tapFilter, 'A list of objects cannot be limited to a filter.');
  const { view, host } = newHost(workspace);
  const started = chosen.map(({ name, kind, args }) => ({
    name,
    ...withCode(tapCode(name), () => kind.start(host, args)),
  }));
  feed(
    view,
    started.map((each) => each.tap),
    selection,
  );
  return { taps: started.toReversed().map(({ name, result }) => ({ tap: name, ...result() })) };
});

function sessionKeys(workspace: Workspace): JsonValue {
  const { view, host } = newHost(workspace);
  const keys = new SessionKeys(host);
  feed(view, [keys]);
  const data = base64Of(mapped(keys.lines(), (line) => Buffer.from(`${line}\n`)));
  return { file: 'keylog.txt', mime: 'text/plain', data };
}

function objectNamed(workspace: Workspace, token: string): JsonValue {
  const [, type, digits] = /^eo:(.+)_(\d+)$/.exec(token) ?? [];
  if (!exportTypes().includes(type))
    throw new RpcError(Code.download, `"${token}" is neither "ssl-secrets" nor the token of an object.`);
  const { view, host } = newHost(workspace);
  const objects = new ObjectList(host, type, Number(digits));
  feed(view, [objects]);
  for (const object of objects.list()) {
    if (object.index !== Number(digits)) continue;
    const { fileName, contentType } = object;
    return {
      file: fileName || token,
      mime: contentType || 'application/octet-stream',
      data: base64Of(objects.parts(object)),
    };
  }
  throw new RpcError(Code.download, `The capture has no object "${token}".`);
}

export const download = method({ token: required(text) }, (workspace, { token }) =>
  token === 'ssl-secrets' ? sessionKeys(workspace) : objectNamed(workspace, token),
);
