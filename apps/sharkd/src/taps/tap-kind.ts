import { compileFilter } from '@dorsal/dfilter';
import type { View } from '@dorsal/index';
import { type JsonObject, timeColumn } from '@dorsal/output';
import { Room, type Tap, type TapHost } from '@dorsal/stats';
import type { Workspace } from '../workspace.ts';

export interface Started {
  readonly tap: Tap;
  /** Once the tap has had its packets. */
  result(): JsonObject;
}

/** Something that `tap` can be asked for. */
export interface TapKind {
  /** As a client names it: `conv:TCP`. */
  readonly name: string;
  readonly title: string;
  /** It takes arguments after its name and a comma. */
  readonly hasArguments?: boolean;
  start(host: TapHost, args: string): Started;
}

/** A view for taps, and its host. Both last until the answer has been written. */
export function newHost(workspace: Workspace): { view: View; host: TapHost } {
  const view = workspace.passingView();
  const { session, configuration } = view;
  const room = new Room(session.spill);
  workspace.afterAnswer(() => room.release());
  const host: TapHost = {
    session,
    room,
    source: workspace.capture?.file.path ?? '',
    timeFormat: 'r',
    timeText: timeColumn({ format: 'r' }),
    compileFilter: (text) => compileFilter(text, session, configuration.general),
  };
  return { view, host };
}

export function feed(view: View, taps: readonly Tap[], frames?: Iterable<number>): void {
  for (const p of view.packets(frames)) for (let i = 0; i < taps.length; i++) taps[i].packet(p);
  for (const tap of taps) tap.finish?.();
}
