import manifest from '../../../package.json' with { type: 'json' };

/** The Wireshark release whose behaviour we match. */
export const COMPATIBLE_VERSION = '4.0.17';
export const DORSAL_VERSION: string = manifest.version;

declare const SOURCE_DIGEST: string | undefined;
/** Differs between any two builds whose libraries differ. */
export const BUILD: string = `${DORSAL_VERSION} ${typeof SOURCE_DIGEST === 'string' ? SOURCE_DIGEST : 'source'}`;

/** Clients parse this line, so it holds one version number. */
export function versionLine(title: string): string {
  return `${title} (Dorsal, Wireshark-compatible) ${COMPATIBLE_VERSION}`;
}

export function versionText(title: string): string {
  return `${versionLine(title)}
Dorsal ${DORSAL_VERSION}

Free software under the MIT licence. Running on Node ${process.versions.node}, ${process.platform}-${process.arch}.`;
}
