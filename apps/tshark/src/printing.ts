import type { Configuration } from '@dorsal/config';
import {
  type Colorizer,
  type Column,
  type ColumnSpec,
  DEFAULT_COLUMNS,
  defaultFieldsStyle,
  ekPrinter,
  extractions,
  fieldsPrinter,
  jsonPrinter,
  makeColumns,
  PLAIN_PAGE,
  type Printer,
  parquetPrinter,
  pdmlPrinter,
  postScriptPage,
  psmlPrinter,
  textPrinter,
} from '@dorsal/output';
import { type Output, UsageError } from '@dorsal/system';
import type { Settings } from './settings.ts';

function check({ outputFormat: format = 'text', fields, hexdump, mergesKeys, layers }: Settings): void {
  if (['fields', 'parquet'].includes(format) && fields.length === 0)
    throw new UsageError(`"-T${format}" was specified, but no fields were specified with "-e".`);
  if (fields.length > 0 && !['fields', 'json', 'ek', 'pdml', 'parquet'].includes(format)) {
    throw new UsageError(
      'Output fields were specified with "-e", but "-Tek, -Tfields, -Tjson or -Tpdml" was not specified.',
    );
  }
  if (hexdump && ['fields', 'pdml', 'psml', 'parquet'].includes(format))
    throw new UsageError('Raw packet hex data can only be printed as text, PostScript, JSON, JSONRAW or EK JSON');
  if (mergesKeys && !format.startsWith('json'))
    throw new UsageError('--no-duplicate-keys can only be used with "-T json" and "-T jsonraw"');
  if (layers && !['pdml', 'json', 'jsonraw', 'ek'].includes(format))
    throw new UsageError('-j and -J can only be used with "-T pdml", "-T json" and "-T ek"');
}

/** The standard output is one binary file, which is whole only at the end. */
function checkParquet({ fieldsStyle, statistics, printsDetails, usesColor, flushesEachPacket }: Settings): void {
  const style = Object.keys(fieldsStyle).find((name) => name !== 'occurrence');
  const flags = {
    [`-E ${style}`]: style !== undefined,
    '-z': statistics.length > 0,
    '-V or -O': printsDetails,
    '--color': usesColor,
    '-l': flushesEachPacket,
  };
  const misfit = Object.keys(flags).find((flag) => flags[flag]);
  if (misfit) throw new UsageError(`${misfit} can't be used with "-T parquet".`);
  if (process.getBuiltinModule('node:tty').isatty(1))
    throw new UsageError('Parquet is binary; send it to a file, as with "> packets.parquet".');
}

function columnSpecs({ general: { columns } }: Configuration): readonly ColumnSpec[] {
  return (
    columns?.flatMap((title, index) => (index % 2 === 0 ? { title, format: columns[index + 1] } : [])) ??
    DEFAULT_COLUMNS
  );
}

/** Undefined if no packets are to be printed. */
export async function makePrinter(
  settings: Settings,
  configuration: Configuration,
  out: Output,
  colorize: Colorizer | undefined,
): Promise<Printer | undefined> {
  check(settings);
  const { session, general } = configuration;
  const {
    outputFormat: format = 'text',
    printsSummary,
    printsDetails,
    hexdump,
    layers: filter,
    mergesKeys,
    input: fileName = '',
  } = settings;
  const all: Column[] = makeColumns(columnSpecs(configuration), session, settings.time);
  const columns = all.filter((column) => !general.hiddenColumns.includes(column.format));
  const extracted = extractions(settings.fields, session, all);
  const isAsked = printsSummary || printsDetails || hexdump !== undefined || settings.outputFormat !== undefined;
  if ((settings.isQuiet || settings.output !== undefined) && !isAsked) return undefined;
  if (settings.output === '-')
    throw new UsageError("You can't write both raw packet data and dissected packets to the standard output.");
  switch (format) {
    case 'fields':
      return fieldsPrinter(extracted, out, { ...defaultFieldsStyle(), ...settings.fieldsStyle });
    case 'parquet':
      checkParquet(settings);
      return parquetPrinter(extracted, out, settings.fieldsStyle.occurrence);
    case 'pdml':
      return pdmlPrinter(session, out, { fileName, filter, colorize, extractions: extracted });
    case 'psml':
      return psmlPrinter(columns, out, colorize);
    case 'json':
    case 'jsonraw':
      return jsonPrinter(session, out, {
        extractions: extracted,
        withValues: format === 'json',
        withBytes: format === 'jsonraw' || !!hexdump,
        mergesKeys,
        filter,
      });
    case 'ek':
      return ekPrinter(session, out, {
        extractions: extracted,
        columns: printsSummary ? columns : undefined,
        details: printsDetails || !printsSummary,
        withBytes: !!hexdump,
        filter,
      });
    default:
      return textPrinter(session, out, {
        ...settings,
        page: format === 'ps' ? postScriptPage(fileName) : PLAIN_PAGE,
        columns: printsSummary || !(printsDetails || hexdump) ? columns : undefined,
        columnSeparator: format === 'tabs' ? '\t' : ' ',
        details: printsDetails,
        // A file or a pipe gets no terminal codes.
        colorize: format !== 'ps' && colorize && process.getBuiltinModule('node:tty').isatty(1) ? colorize : undefined,
      });
  }
}
