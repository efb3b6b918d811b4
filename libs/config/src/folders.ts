import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readTextFile, UsageError } from '@dorsal/system';

/** Where the user's Wireshark keeps its configuration, which we honour. */
export class Folders {
  readonly personal: string;
  readonly profile: string;
  readonly plugins: string;
  readonly program: string = dirname(process.execPath);

  constructor(profile?: string, env: NodeJS.ProcessEnv = process.env) {
    const home = env.HOME ?? env.USERPROFILE ?? '/';
    const usual = join(env.XDG_CONFIG_HOME || join(home, '.config'), 'wireshark');
    const old = join(home, '.wireshark');
    const roaming = process.platform === 'win32' ? join(env.APPDATA ?? home, 'Wireshark') : undefined;
    this.personal = env.WIRESHARK_CONFIG_DIR || (roaming ?? (!existsSync(usual) && existsSync(old) ? old : usual));
    this.plugins = roaming ? join(roaming, 'plugins') : join(home, '.local/lib/wireshark/plugins');
    this.profile =
      profile === undefined || profile === 'Default' ? this.personal : join(this.personal, 'profiles', profile);
    if (this.profile !== this.personal && !existsSync(this.profile))
      throw new UsageError(`Configuration Profile "${profile}" does not exist`);
  }

  /** The lines of one of the profile's files, without comments and empty ones; none if it does not exist. */
  lines(name: string): string[] {
    return linesOf(join(this.profile, name));
  }

  /** For the files that a profile may also inherit, such as `hosts`; the profile's own come last. */
  sharedLines(name: string): string[] {
    return [...new Set([this.personal, this.profile])].flatMap((folder) => linesOf(join(folder, name)));
  }
}

export function contentLines(text: string): string[] {
  return text.split('\n').filter((line) => !/^\s*(#|$)/.test(line));
}

function linesOf(path: string): string[] {
  return existsSync(path) ? contentLines(readTextFile(path)) : [];
}
