/** What can be chosen for each interface. */
export interface InterfaceSettings {
  filter?: string;
  snapLength?: number;
  isPromiscuous: boolean;
  isMonitor: boolean;
  bufferMebibytes: number;
  linkType?: string;
  timestampType?: string;
  /** What the file says of it. */
  storedName?: string;
  storedDescription?: string;
}

export interface InterfaceRequest extends InterfaceSettings {
  /** As given to `-i`; empty for the default interface. */
  readonly name: string;
}

/** When a file ends, and what then. */
export interface FileRules {
  /** The files are numbered, and a new one follows each that ends. Otherwise the capture ends with its file. */
  isSeries: boolean;
  bytes?: number;
  packets?: number;
  seconds?: number;
  /** A file ends at each multiple of this many seconds. */
  interval?: number;
  /** Older files are deleted. */
  filesKept?: number;
  lastFile?: number;
  /** `stdout`, `stderr` or a file, which is told the name of each finished file. */
  namesTo?: string;
  isTimeFirst?: boolean;
}

export type Query = 'interfaces' | 'linkTypes' | 'timestampTypes' | 'filterCode' | 'counts';

export interface CaptureSettings {
  /** Those given before the first `-i`, which each interface starts from. */
  readonly defaults: InterfaceSettings;
  readonly interfaces: InterfaceRequest[];
  /** A filter that is added to each interface's own. */
  exclusion?: string;
  readonly queries: Set<Query>;
  stopPackets?: number;
  stopSeconds?: number;
  readonly files: FileRules;
  updateMilliseconds: number;
  /** The options about interfaces as they were given, for handing on to dumpcap. */
  readonly interfaceArguments: string[];
}

export function defaultCaptureSettings(): CaptureSettings {
  return {
    defaults: { isPromiscuous: true, isMonitor: false, bufferMebibytes: 2 },
    interfaces: [],
    queries: new Set(),
    files: { isSeries: false },
    updateMilliseconds: 100,
    interfaceArguments: [],
  };
}

/** The interface that an option is about: the last one named, or before any is, all of them. */
export function currentInterface({ interfaces, defaults }: CaptureSettings): InterfaceSettings {
  return interfaces.at(-1) ?? defaults;
}

export function requestedInterfaces({ interfaces, defaults, exclusion }: CaptureSettings): InterfaceRequest[] {
  const requests = interfaces.length > 0 ? interfaces : [{ ...defaults, name: '' }];
  if (!exclusion) return requests;
  // The exclusion comes first, because "vlan" and its like shift the offsets of all that follows them.
  return requests.map((each) => ({
    ...each,
    filter: each.filter?.trim() ? `${exclusion} and (${each.filter})` : exclusion,
  }));
}
