import type { Configuration } from '@dorsal/config';
import { compileFilter } from '@dorsal/dfilter';
import { Driver, nameLearner, Pass } from '@dorsal/run';
import { type CaptureReader, type OpenOptions, openCapture, openCaptureBytes } from '@dorsal/wiretap';
import { configure } from './configure.ts';
import { packetCopier } from './copies.ts';
import type { Packet, ReadOptions } from './types.ts';

function open(source: string | Uint8Array, { names }: Configuration): CaptureReader {
  const options: OpenOptions = { onName: nameLearner(names) };
  return typeof source === 'string' ? openCapture(source, options) : openCaptureBytes(source, options);
}

/**
 * The packets of a capture that pass the filter. `source` is a path, `-` for standard input, or a file's bytes.
 * Faulty options are thrown at once. The file is open from the first packet until the loop ends, however it ends.
 */
export function readCapture<const Name extends string = never>(
  source: string | Uint8Array,
  options: ReadOptions<Name> = {},
): Generator<Packet<Name>, void, undefined> {
  const configuration = configure(options);
  const { session, general } = configuration;
  const copyOf = packetCopier(session, options.fields);
  const filter = compileFilter(options.filter ?? '', session, general);

  function* packets(): Generator<Packet<Name>, void, undefined> {
    const reader = open(source, configuration);
    const driver = new Driver(session);
    const pass = new Pass(driver, reader);
    if (reader.size === 0) driver.expectNoEnd();
    try {
      for (let p = pass.next(); p; p = pass.next()) {
        if (p.record.kind !== 'packet' || !filter.matches()) continue;
        yield copyOf(p);
        session.markDisplayed();
      }
      if (pass.fault) throw pass.fault;
    } finally {
      pass.close();
      driver.close();
    }
  }
  return packets();
}
