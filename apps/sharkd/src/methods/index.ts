import { Code, RpcError } from '../rpc/errors.ts';
import type { Service } from '../rpc/serve.ts';
import type { Workspace } from '../workspace.ts';
import { analyse, bye, load, status } from './file.ts';
import { check, complete } from './filters.ts';
import { follow } from './follow.ts';
import { frame, setcomment } from './frame.ts';
import { frames } from './frames.ts';
import { intervals, iograph } from './graphs.ts';
import { info } from './info.ts';
import type { Method } from './method.ts';
import { dumpconf, setconf } from './preferences.ts';
import { download, tap } from './tap.ts';

// biome-ignore format: a list
const METHODS: ReadonlyMap<string, Method> = new Map(Object.entries({
  analyse, bye, check, complete, download, dumpconf, follow, frame, frames, info, intervals, iograph, load,
  setcomment, setconf, status, tap,
}));

export function serviceOf(workspace: Workspace): Service {
  return {
    call(name, members) {
      const answer = METHODS.get(name);
      if (!answer) throw new RpcError(Code.method, `There is no method "${name}".`);
      return answer(workspace, members);
    },
    afterCall: () => workspace.endCall(),
    get hasEnded() {
      return workspace.hasEnded;
    },
  };
}
