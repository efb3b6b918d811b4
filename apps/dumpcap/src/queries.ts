/** The options that ask about interfaces instead of capturing. */
import {
  type Choice,
  Handle,
  listInterfaces,
  type NetworkInterface,
  type Origin,
  onStopSignal,
  programLines,
  requestedInterfaces,
  resolveOrigins,
  type System,
} from '@dorsal/capture';
import { type Output, UsageError, UserError } from '@dorsal/system';
import type { Settings } from './settings.ts';

const LATENCY_MS = 250;
const COUNT_INTERVAL_MS = 1000;
/** Opening these has effects of its own, such as joining a message bus. */
const NOT_COUNTED = /^(usbmon|nf|dbus|bluetooth)/;
const InterfaceKind = { wired: 0, bluetooth: 4, wireless: 5, usb: 7 } as const;

function kindOf({ name, isWireless }: NetworkInterface): number {
  if (name.startsWith('bluetooth')) return InterfaceKind.bluetooth;
  if (name.startsWith('usbmon')) return InterfaceKind.usb;
  return isWireless ? InterfaceKind.wireless : InterfaceKind.wired;
}

function printInterfaces({ isForMachines }: Settings, system: System, out: Output): void {
  const interfaces = listInterfaces(system.pcap);
  system.dropPrivileges();
  if (interfaces.length === 0) throw new UserError('There are no interfaces on which a capture can be done.');
  interfaces.forEach((each, index) => {
    const { name, description, addresses, isLoopback } = each;
    const columns = [name, '', description, kindOf(each), addresses.join(','), isLoopback ? 'loopback' : 'network', ''];
    out.line(`${index + 1}. ${isForMachines ? columns.join('\t') : name + (description ? ` (${description})` : '')}`);
  });
}

function openAll(origins: readonly Origin[], system: System): Handle[] {
  const pipe = origins.find(({ isPipe }) => isPipe);
  if (pipe) throw new UsageError(`'${pipe.name}' is a pipe, and this question is for interfaces.`);
  const handles = origins.map((origin) => new Handle(system.pcap, origin, LATENCY_MS));
  system.dropPrivileges();
  return handles;
}

function abilities(handle: Handle, { capture: { queries }, isForMachines }: Settings): string[] {
  const { name, isMonitor } = handle.origin;
  const row = (choice: Choice): string => `  ${choice.name} (${choice.description})`;
  const links = queries.has('linkTypes') ? handle.linkTypes() : undefined;
  const clocks = queries.has('timestampTypes') ? handle.timestampTypes() : undefined;
  if (isForMachines) {
    return [
      ...(links
        ? [
            `${Number(handle.canMonitor())}`,
            ...links.map((each) => `${each.number}\t${each.name}\t${each.description}`),
          ]
        : []),
      '',
      ...(clocks ?? []).map((each) => `${each.name}\t${each.description}`),
    ];
  }
  const mode = handle.canMonitor() ? ` when ${isMonitor ? '' : 'not '}in monitor mode` : '';
  return [
    ...(links ? [`Data link types of interface ${name}${mode} (use option -y to set):`, ...links.map(row)] : []),
    ...(clocks ? ['Timestamp types of the interface (use option --time-stamp-type to set):', ...clocks.map(row)] : []),
  ];
}

/** Of the interfaces that were named, or else of all that can be opened. */
function countedHandles({ capture }: Settings, system: System): Handle[] {
  if (capture.interfaces.length > 0) return openAll(resolveOrigins(requestedInterfaces(capture), system), system);
  const names = listInterfaces(system.pcap).flatMap(({ name }) => (NOT_COUNTED.test(name) ? [] : name));
  const origins = resolveOrigins(
    names.map((name) => ({ ...capture.defaults, name, isPromiscuous: false })),
    system,
  );
  const faults: unknown[] = [];
  const handles = origins.flatMap((origin) => {
    try {
      return new Handle(system.pcap, origin, LATENCY_MS);
    } catch (error) {
      faults.push(error);
      return [];
    }
  });
  system.dropPrivileges();
  if (handles.length === 0) throw faults[0] ?? new UserError('There are no interfaces on which a capture can be done.');
  return handles;
}

async function printCounts(settings: Settings, system: System, out: Output): Promise<void> {
  const handles = countedHandles(settings, system);
  const row = (name: string, received: number | string, dropped: number | string): void =>
    out.line(
      settings.isForMachines
        ? `${name}\t${received}\t${dropped}`
        : `${name.padEnd(15)}  ${`${received}`.padStart(10)}  ${`${dropped}`.padStart(10)}`,
    );
  for (const handle of handles) handle.applyFilter();
  if (!settings.isForMachines) row('Interface', 'Received', 'Dropped');
  const stopped = new Promise<boolean>((resolve) => onStopSignal(() => resolve(true)));
  const interval = (): Promise<boolean> => new Promise((resolve) => setTimeout(resolve, COUNT_INTERVAL_MS, false));
  do {
    for (const handle of handles) {
      const { received, buffer } = handle.counts();
      row(handle.origin.name, received, buffer);
    }
    out.flush();
  } while (!(await Promise.race([stopped, interval()])));
}

export async function answerQueries(settings: Settings, system: System, out: Output): Promise<void> {
  const { queries } = settings.capture;
  const asksForBothLists = queries.has('linkTypes') && queries.has('timestampTypes');
  if (queries.size > (asksForBothLists ? 2 : 1)) throw new UsageError('Only one of -D, -L, -d or -S may be supplied.');
  if (queries.has('interfaces')) return printInterfaces(settings, system, out);
  if (queries.has('counts')) return printCounts(settings, system, out);
  for (const handle of openAll(resolveOrigins(requestedInterfaces(settings.capture), system), system)) {
    const lines = queries.has('filterCode')
      ? programLines(system.pcap, handle.compileFilter())
      : abilities(handle, settings);
    for (const line of lines) out.line(line);
  }
}
