/** `-T parquet`: one row a packet, written a row group at a time. */

import type { Packet } from '@dorsal/epan';
import { type Output, versionLine } from '@dorsal/system';
import type { SchemaElement } from 'hyparquet-writer';
import type { Extraction } from './extract.ts';
import type { FieldsStyle } from './fields.ts';
import type { Printer } from './printer.ts';
import { type TypedExtraction, type TypedValue, typedExtraction, type ValueKind } from './typed.ts';

/** A row group is held in memory, and ends at whichever of these comes first. */
const GROUP_ROWS = 65_536;
const GROUP_BYTES = 16 << 20;
/** Roughly what any value costs on the heap. */
const VALUE_BYTES = 32;

/** Integers are signed and of 64 bits wherever that holds them, so that arithmetic in a query does not overflow. */
const TYPES: Readonly<Record<ValueKind, Omit<SchemaElement, 'name'>>> = {
  integer: { type: 'INT64' },
  long: { type: 'INT64' },
  'unsigned long': { type: 'INT64', converted_type: 'UINT_64' },
  real: { type: 'DOUBLE' },
  boolean: { type: 'BOOLEAN' },
  instant: { type: 'INT64', logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: false, unit: 'NANOS' } },
  bytes: { type: 'BYTE_ARRAY' },
  text: { type: 'BYTE_ARRAY', converted_type: 'UTF8' },
};

type Cell = TypedValue | null;
type Occurrence = FieldsStyle['occurrence'];

/** The cells of one field in the current row group. */
class ColumnBuffer {
  weight = 0;
  private cells: (Cell | Cell[])[] = [];
  private readonly source: TypedExtraction;
  private readonly occurrence: Occurrence;

  constructor(source: TypedExtraction, occurrence: Occurrence) {
    this.source = source;
    this.occurrence = occurrence;
  }

  schema(): SchemaElement[] {
    const { name, kind } = this.source;
    const value: Omit<SchemaElement, 'name'> = { ...TYPES[kind], repetition_type: 'OPTIONAL' };
    if (this.occurrence !== 'a') return [{ name, ...value }];
    return [
      { name, converted_type: 'LIST', repetition_type: 'OPTIONAL', num_children: 1 },
      { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
      { name: 'element', ...value },
    ];
  }

  add(p: Packet): void {
    const { source, occurrence, cells } = this;
    if (occurrence === 'a') {
      const values = source.all(p);
      this.weight += VALUE_BYTES;
      cells.push(values.length > 0 ? values.map((value) => this.cell(value)) : null);
    } else {
      cells.push(this.cell(occurrence === 'f' ? source.first(p) : source.last(p)));
    }
  }

  take(): { name: string; data: unknown[]; offsetIndex: false } {
    const data = this.cells;
    this.cells = [];
    this.weight = 0;
    // A page index would be held until the end of the file.
    return { name: this.source.name, data, offsetIndex: false };
  }

  private cell(value: TypedValue | undefined): Cell {
    const { kind } = this.source;
    this.weight += VALUE_BYTES;
    if (value === undefined) return null;
    if (kind === 'integer') return BigInt(Math.trunc(value as number));
    if (kind === 'instant' && BigInt.asIntN(64, value as bigint) !== value) return null;
    if (kind === 'text' || kind === 'bytes') this.weight += (value as string | Uint8Array).length;
    return value;
  }
}

export async function parquetPrinter(
  extractions: readonly Extraction[],
  out: Output,
  occurrence: Occurrence = 'f',
): Promise<Printer> {
  const { ByteWriter, ParquetWriter } = await import('hyparquet-writer');
  const distinct = new Map(extractions.map((extraction) => [extraction.name, extraction]));
  const columns = [...distinct.values()].map((extraction) => new ColumnBuffer(typedExtraction(extraction), occurrence));
  const schema = [{ name: 'root', num_children: columns.length }, ...columns.flatMap((column) => column.schema())];
  const writer = new ByteWriter();
  const file = new ParquetWriter({ writer, schema, createdBy: versionLine('TShark') });
  let rows = 0;

  const drain = (): void => {
    out.bytes(writer.getBytes());
    writer.index = 0;
  };
  const writeGroup = (): void => {
    file.write({ columnData: columns.map((column) => column.take()), rowGroupSize: rows });
    rows = 0;
    drain();
  };

  return {
    print(p) {
      let weight = 0;
      for (const column of columns) {
        column.add(p);
        weight += column.weight;
      }
      if (++rows === GROUP_ROWS || weight >= GROUP_BYTES) writeGroup();
    },
    end() {
      if (rows > 0) writeGroup();
      file.finish();
      drain();
    },
  };
}
