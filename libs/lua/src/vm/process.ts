/** The system calls beneath `os.execute`, `os.exit` and `os.getenv`. */
import { spawnSync } from 'node:child_process';
import { constants } from 'node:os';
import { UserError } from '@dorsal/system';
import type { Console } from './files.ts';
import type { Memory } from './memory.ts';

export function processCalls(memory: Memory, console: Console) {
  const variables = Object.entries(process.env).map(([name, value]) => `${name}=${value}`);
  return {
    /** Returns a wait status. */
    system(command: number): number {
      if (command === 0) return 1;
      console.flush();
      const { status, signal } = spawnSync(memory.text(command) || ':', { shell: true, stdio: 'inherit' });
      return signal ? constants.signals[signal] : (status ?? 127) << 8;
    },
    exit(code: number): never {
      console.flush();
      process.exit(code);
    },
    abort(): never {
      throw new UserError('Lua has stopped: it ran out of memory, or a finalizer failed.');
    },
    environSizes(count: number, size: number): number {
      memory.setWord(count, variables.length);
      memory.setWord(size, Buffer.byteLength(variables.join(' ')) + 1);
      return 0;
    },
    environ(pointers: number, texts: number): number {
      let at = texts;
      for (const [index, variable] of variables.entries()) {
        memory.setWord(pointers + index * 4, at);
        at += memory.setText(at, variable) + 1;
      }
      return 0;
    },
  };
}
