import { Configuration } from '@dorsal/config';
import { compileFilter } from '@dorsal/dfilter';
import { catalog } from '@dorsal/dissectors';
import { type Packet as Dissected, Session } from '@dorsal/epan';
import {
  DEFAULT_COLUMNS,
  epochNanoseconds,
  extractions,
  makeColumns,
  type TypedExtraction,
  typedExtraction,
} from '@dorsal/output';
import { Driver, nameLearner, Pass } from '@dorsal/run';
import { type CaptureReader, commentsIn, type OpenOptions, openCapture, openCaptureBytes } from '@dorsal/wiretap';
import { linkTypeName } from './link-types.ts';
import type { FieldValue, Packet, ReadOptions } from './types.ts';

function configure(options: ReadOptions<string>): Configuration {
  const { preferences = {}, decodeAs = [], onWarning = (message) => process.emitWarning(message) } = options;
  const session: Session = new Session(catalog, {
    onWarning,
    onInternalError: (_, protocol) => session.warn(`Internal error in ${protocol}; its packets are marked.`),
  });
  const configuration = new Configuration(session);
  for (const [name, value] of Object.entries(preferences)) configuration.setPreference(`${name}:${value}`);
  for (const rule of decodeAs) configuration.decodeAs(rule);
  return configuration;
}

function open(source: string | Uint8Array, { names }: Configuration): CaptureReader {
  const options: OpenOptions = { onName: nameLearner(names) };
  return typeof source === 'string' ? openCapture(source, options) : openCaptureBytes(source, options);
}

function copyOf(p: Dissected, chosen: readonly TypedExtraction[], linkType: string): Packet<string> {
  const { record, number } = p;
  const fields: Record<string, FieldValue | undefined> = {};
  const occurrences: Record<string, FieldValue[]> = {};
  for (const { name, all } of chosen) {
    occurrences[name] = all(p);
    fields[name] = occurrences[name][0];
  }
  return {
    number,
    time: epochNanoseconds(record),
    length: record.length,
    bytes: Buffer.from(record.bytes()),
    linkType,
    comments: commentsIn(record.options),
    fields,
    occurrences,
  };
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
  const columns = makeColumns(DEFAULT_COLUMNS, session, { format: 'r' });
  const chosen = extractions(options.fields ?? [], session, columns).map(typedExtraction);
  const filter = compileFilter(options.filter ?? '', session, general);

  function* packets(): Generator<Packet<Name>, void, undefined> {
    const reader = open(source, configuration);
    const driver = new Driver(session);
    const pass = new Pass(driver, reader);
    const linkTypes: string[] = [];
    if (reader.size === 0) driver.expectNoEnd();
    try {
      for (let p = pass.next(); p; p = pass.next()) {
        const { record } = p;
        if (record.kind !== 'packet' || !filter.matches()) continue;
        linkTypes[record.encap] ??= linkTypeName(record.encap);
        yield copyOf(p, chosen, linkTypes[record.encap]);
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
