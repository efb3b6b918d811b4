import type { Configuration } from '@dorsal/config';
import { sharedWarnings } from '@dorsal/index';
import { Explorer, followStream, framesOf, packetsOf, rowsOf } from '@dorsal/query';
import { configure, processWarning } from './configure.ts';
import { packetCopier } from './copies.ts';
import { detailsOf } from './details.ts';
import type { Capture, OpenOptions } from './open-types.ts';
import { carriedObjects, chunksOf, statisticRows } from './results.ts';
import { listQuery } from './rows.ts';
import type { Settings } from './types.ts';

/**
 * Opens a capture file for many questions. Its index comes from the cache, or is built while the process is idle.
 * Faulty options, and a file that cannot be opened, are thrown at once.
 */
export function openCapture(path: string, options: OpenOptions = {}): Capture {
  const { cache = {}, growing, ownsProcess, onProgress, onWarning = processWarning } = options;
  let settings: Settings = { preferences: { ...options.preferences }, decodeAs: options.decodeAs?.slice() };
  let newListener = sharedWarnings(onWarning);
  const newConfiguration = (chosen: Settings = settings): Configuration =>
    configure({ ...chosen, onWarning: newListener() });
  const warnOfFault = (): void => {
    // A file that is being written mostly ends within a packet.
    if (capture.isComplete && capture.fault && !growing) onWarning(capture.fault.message);
  };
  const explorer: Explorer = new Explorer(path, {
    configure: () => newConfiguration(),
    cache: cache && { ...cache, onFailure: onWarning },
    follows: growing,
    ownsProcess,
    onProgress() {
      warnOfFault();
      onProgress?.({ count: capture.count, progress: explorer.progress });
    },
  });
  const { capture } = explorer;
  warnOfFault();
  return {
    get count() {
      return capture.count;
    },
    get progress() {
      return explorer.progress;
    },
    get isIndexed() {
      return capture.isComplete;
    },
    get isFromCache() {
      return capture.isFromCache;
    },
    get fault() {
      return capture.fault;
    },
    indexed: ({ signal } = {}) => explorer.answer(explorer.index(), signal),
    packet: (number, { fields, signal } = {}) => explorer.answer(detailsOf(explorer, number, fields), signal),
    select: (filter, { signal } = {}) => explorer.stream(framesOf(explorer, filter), signal),
    countOf: async (filter, { signal } = {}) =>
      (await explorer.answer(explorer.selectAll(filter), signal))?.found ?? capture.count,
    packets({ filter = '', fields, signal } = {}) {
      const work = packetsOf(explorer, filter, ({ session }) => {
        const copyOf = packetCopier(session, fields);
        return (p) => (p.record.kind === 'packet' ? copyOf(p) : undefined);
      });
      return explorer.stream(work, signal);
    },
    rows: async (query = {}) =>
      explorer.answer(rowsOf(explorer, listQuery(query, newConfiguration().session)), query.signal),
    statistic: (name, { filter, signal } = {}) => explorer.stream(statisticRows(explorer, name, filter), signal),
    follow: (protocol, query) => explorer.stream(followStream(explorer, protocol, query, chunksOf), query.signal),
    objects: (protocol, { filter, signal } = {}) => explorer.stream(carriedObjects(explorer, protocol, filter), signal),
    async refresh({ signal } = {}) {
      const hasGrown = await explorer.answer(explorer.refresh(), signal);
      await explorer.answer(explorer.index(), signal);
      return hasGrown;
    },
    configure({ preferences = settings.preferences, decodeAs = settings.decodeAs }) {
      const [former, chosen] = [settings, { preferences: { ...preferences }, decodeAs: decodeAs?.slice() }];
      newConfiguration(chosen);
      settings = chosen;
      newListener = sharedWarnings(onWarning);
      try {
        explorer.reconfigure();
      } catch (error) {
        settings = former;
        throw error;
      }
    },
    close: () => explorer.close(),
  };
}
