import { dropCapabilities } from './native/capabilities.ts';
import { type Ffi, loadFfi } from './native/ffi.ts';
import { type Libpcap, loadLibpcap } from './native/libpcap.ts';

/** What dumpcap itself reads. libpcap and the libraries behind it are to see nothing of the caller's. */
const HARMLESS_VARIABLES = ['TZ', 'TMPDIR', 'DORSAL_DEBUG'];

export function isSetuid(): boolean {
  return process.geteuid?.() !== process.getuid?.() || process.getegid?.() !== process.getgid?.();
}

/** The native parts, each loaded when first needed, so that pipes work without libpcap. */
export class System {
  private loadedFfi: Ffi | undefined;
  private loadedPcap: Libpcap | undefined;

  get ffi(): Ffi {
    if (!this.loadedFfi && process.platform === 'linux') {
      for (const name of Object.keys(process.env)) if (!HARMLESS_VARIABLES.includes(name)) delete process.env[name];
    }
    this.loadedFfi ??= loadFfi();
    return this.loadedFfi;
  }

  get pcap(): Libpcap {
    this.loadedPcap ??= loadLibpcap(this.ffi);
    return this.loadedPcap;
  }

  dropPrivileges(): void {
    dropCapabilities(() => this.ffi);
  }
}
