import { defaultCaptureSettings, type OutputPlan, type WithCapture } from '@dorsal/capture';
import { Log } from '@dorsal/cli';
import { pcapng } from '@dorsal/wiretap';

export interface Settings extends WithCapture, OutputPlan {
  /** `-q`: no running count. */
  isQuiet: boolean;
  /** `-Q`: only errors. */
  isSilent: boolean;
  isForMachines: boolean;
  /** Set when tshark is the parent. */
  lifeline?: number;
  readonly log: Log;
}

export function defaultSettings(): Settings {
  return {
    capture: defaultCaptureSettings(),
    format: pcapng,
    isGroupReadable: false,
    comments: [],
    backlogBytes: 32_000_000,
    backlogPackets: Infinity,
    isQuiet: false,
    isSilent: false,
    isForMachines: false,
    log: new Log('dumpcap'),
  };
}
