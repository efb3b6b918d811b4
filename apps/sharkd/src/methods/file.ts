/** The methods about the capture as a whole. */
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import type { Time } from '@dorsal/epan';
import { Code, RpcError, withCode } from '../rpc/errors.ts';
import { required, text } from '../rpc/parameters.ts';
import { method, OK, warning } from './method.ts';

export const load = method({ file: required(text) }, (workspace, { file }) => {
  // The standard input holds the requests, and a pipe cannot be read twice.
  if (file === '-' || isStream(file)) throw new RpcError(Code.load, `"${file}" is not a regular file.`);
  const { fault } = withCode(Code.load, () => workspace.load(file));
  return fault ? warning(fault.message) : OK;
});

function isStream(path: string): boolean {
  try {
    const found = statSync(path);
    return !found.isFile() && !found.isDirectory();
  } catch {
    // Opening it will say why.
    return false;
  }
}

export const status = method({}, ({ count, duration, capture }) => ({
  frames: count,
  duration,
  filename: capture && basename(capture.file.path),
  filesize: capture?.file.size,
}));

export const analyse = method({}, (workspace) => {
  const view = workspace.passingView();
  const protocols = new Set<string>();
  let first: Time | undefined;
  let last: Time | undefined;
  view.session.demand.allLayers();
  for (const { layers, time } of view.packets()) {
    for (const { name } of layers) protocols.add(name);
    if (!first || time.compare(first) < 0) first = time;
    if (!last || time.compare(last) > 0) last = time;
  }
  return { frames: workspace.count, protocols, first, last };
});

export const bye = method({}, (workspace) => {
  // A client may end the process as soon as it has the answer.
  workspace.capture?.save();
  workspace.hasEnded = true;
  return OK;
});
