import type { Packet as Dissected, Session } from '@dorsal/epan';
import { DEFAULT_COLUMNS, epochNanoseconds, extractions, makeColumns, typedExtraction } from '@dorsal/output';
import { commentsIn } from '@dorsal/wiretap';
import { linkTypeName } from './link-types.ts';
import type { FieldValue, Packet } from './types.ts';

/** Registers the demand for these fields, and returns how to copy a packet. */
export function packetCopier(session: Session, names: readonly string[] = []): (p: Dissected) => Packet<string> {
  const columns = makeColumns(DEFAULT_COLUMNS, session, { format: 'r' });
  const chosen = extractions(names, session, columns).map(typedExtraction);
  const linkTypes: string[] = [];
  return (p) => {
    const { record, number } = p;
    const fields: Record<string, FieldValue | undefined> = {};
    const occurrences: Record<string, FieldValue[]> = {};
    for (const { name, all } of chosen) {
      occurrences[name] = all(p);
      fields[name] = occurrences[name][0];
    }
    linkTypes[record.encap] ??= linkTypeName(record.encap);
    return {
      number,
      time: epochNanoseconds(record),
      length: record.length,
      bytes: Buffer.from(record.bytes()),
      linkType: linkTypes[record.encap],
      comments: commentsIn(record.options),
      fields,
      occurrences,
    };
  };
}
