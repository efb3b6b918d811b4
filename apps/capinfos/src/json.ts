/** `--json`: an array with an object for each file. */
import { averagesOf, type CaptureSummary, type Moment, toSeconds } from '@dorsal/filetools';
import type { Layout } from './layout.ts';
import type { Info, Settings } from './settings.ts';
import { precisionName, secondsText } from './values.ts';

/** A string, because a JSON number would lose the nanoseconds. */
function timeValue(moment: Moment | undefined, { timesAsSeconds }: Settings): string | null {
  if (!moment) return null;
  const date = new Date(moment.seconds * 1000);
  if (timesAsSeconds || Number.isNaN(date.getTime())) return secondsText(moment);
  return date.toISOString().replace('.000', secondsText(moment).replace(/^[^.]*/, ''));
}

function describeSections({ sections }: CaptureSummary): object[] {
  return sections.map(({ hardware, operatingSystem, application }) => ({ hardware, operatingSystem, application }));
}

function membersByInfo(summary: CaptureSummary, settings: Settings): Record<Info, object> {
  const { span, encap, packets, packetsByEncap = packets > 0 ? [{ encap, packets }] : [] } = summary;
  const averages = averagesOf(summary);
  return {
    type: { type: summary.format.name, compression: summary.compression ?? null },
    encapsulation: {
      encapsulation: encap.name,
      packetsByEncapsulation: Object.fromEntries(packetsByEncap.map((used) => [used.encap.name, used.packets])),
    },
    fileDetails: { precision: precisionName(summary.precision).toLowerCase(), sections: describeSections(summary) },
    sizeLimit: { snapLength: summary.snapLength ?? null, inferredSnapLength: summary.inferredSnapLength ?? null },
    packets: { packets },
    fileSize: { fileSize: summary.fileSize },
    dataSize: { dataSize: summary.dataSize },
    duration: { duration: span ? toSeconds(span.duration) : null },
    start: { start: timeValue(span?.start, settings) },
    end: { end: timeValue(span?.end, settings) },
    byteRate: { byteRate: averages.byteRate || null },
    bitRate: { bitRate: averages.bitRate || null },
    packetSize: { averagePacketSize: packets > 0 ? averages.packetSize : null },
    packetRate: { packetRate: averages.packetRate || null },
    hashes: summary.hashes ?? { sha256: null, ripemd160: null, sha1: null },
    order: { inOrder: summary.inOrder ?? null },
    comments: { comments: summary.sections.flatMap(({ comments }) => comments) },
    interfaces: {
      interfaces: summary.interfaces.map(({ encap, precision, ...rest }) => ({
        encapsulation: encap.name,
        precision: precisionName(precision),
        ...rest,
      })),
    },
    names: { resolvedIpv4: summary.namedIpv4, resolvedIpv6: summary.namedIpv6 },
    secrets: { secrets: summary.secrets },
    packetComments: { packetComments: summary.packetComments },
  };
}

export function jsonLayout(settings: Settings): Layout {
  const file = (summary: CaptureSummary): string => {
    const object = { file: summary.path, error: summary.fault?.message };
    for (const [info, members] of Object.entries(membersByInfo(summary, settings))) {
      if (settings.infos.has(info as Info)) Object.assign(object, members);
    }
    return `\n${JSON.stringify(object, undefined, 2)}`.replaceAll('\n', '\n  ');
  };
  return { opening: '[', file, between: ',', closing: '\n]\n' };
}
