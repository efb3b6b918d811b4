import manifest from '../../../package.json' with { type: 'json' };

/** The Wireshark release whose behaviour we match. */
export const COMPATIBLE_VERSION = '4.0.17';
export const DORSAL_VERSION: string = manifest.version;

/** Clients parse this line, so it holds one version number. */
export function versionLine(title: string): string {
  return `${title} (Dorsal, Wireshark-compatible) ${COMPATIBLE_VERSION}`;
}

export function versionText(title: string): string {
  return `${versionLine(title)}
Dorsal ${DORSAL_VERSION}

Free software under the MIT licence. Running on Node ${process.versions.node}, ${process.platform}-${process.arch}.`;
}
