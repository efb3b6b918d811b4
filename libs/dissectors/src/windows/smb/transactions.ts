/** The three kinds of transaction, which carry parameters and data for a subcommand: MS-CIFS, section 2.2.4.33. */
import { bytes, type Field, fields, hex, type Reader, string, u8, u16, u32 } from '@dorsal/epan';
import { f } from './fields.ts';
import { flags } from './flags.ts';
import { t as trans2Fields } from './levels.ts';
import { type Command, type Message, readText, showLayout } from './message.ts';
import { NT_FUNCTIONS } from './nt-transactions.ts';
import { type Carried, LANMAN_PIPE } from './pipes.ts';
import { SUBCOMMANDS } from './trans2.ts';

const PIPE = '\\PIPE\\';

const namesIn = (table: Readonly<Record<number, { readonly name: string }>>): Record<number, string> =>
  Object.fromEntries(Object.entries(table).map(([number, { name }]) => [number, name]));

export const transactionFields = fields('smb', {
  tpc: u32('Total Parameter Count'),
  tdc: u32('Total Data Count'),
  mpc: u32('Max Parameter Count'),
  mdc: u32('Max Data Count'),
  msc: u8('Max Setup Count'),
  pc: u32('Parameter Count'),
  po: u32('Parameter Offset'),
  pd: u32('Parameter Displacement'),
  dc: u32('Data Count'),
  data_disp: u32('Data Displacement'),
  sc: u8('Setup Count'),
  trans_name: string('Transaction Name'),
  'trans_data.setup_word': u16('Setup Word', { base: 'hex' }),
  'trans_data.parameters': bytes('Parameters'),
  trans_data: bytes('Data'),
  'trans2.cmd': u16('Subcommand', {
    base: 'hex',
    labels: namesIn(SUBCOMMANDS),
  }),
  'nt.function': u16('Function', { labels: namesIn(NT_FUNCTIONS) }),
});
const t = transactionFields;

interface Parts {
  readonly parameters: Reader;
  readonly data: Reader;
  /** They go on from an earlier message, and cannot be read alone. */
  readonly isContinuation: boolean;
}

/** Reads where the parameters and the data lie; the numbers are `size` bytes wide. */
function locate(r: Reader, size: number, hasDisplacements: boolean, totals: readonly number[]): Parts {
  let isContinuation = false;
  const part = (length: Field<number>, offset: Field<number>, displacement: Field<number>, total: number): Reader => {
    const bytes = r.read(length, size);
    const window = r.windowAt(r.read(offset, size), bytes);
    window.isFragment = bytes < total;
    if (hasDisplacements && r.read(displacement, size) > 0 && bytes > 0) isContinuation = true;
    return window;
  };
  return {
    parameters: part(t.pc, t.po, t.pd, totals[0]),
    data: part(t.dc, f.data_offset, t.data_disp, totals[1]),
    isContinuation,
  };
}

function readTotals(r: Reader, size: number, ...more: Field<number>[]): number[] {
  return [t.tpc, t.tdc, ...more].map((field) => r.read(field, size));
}

function takeSetup(r: Reader): Reader {
  const words = r.read(t.sc);
  showLayout(r, 1);
  return r.take(2 * words);
}

function readRequest(r: Reader): Parts & { setup: Reader } {
  const totals = readTotals(r, 2, t.mpc, t.mdc);
  showLayout(r, t.msc, 1, flags['transaction.flags'], f.timeout, 2);
  return { ...locate(r, 2, false, totals), setup: takeSetup(r) };
}

function readResponse(r: Reader): Parts & { setup: Reader } {
  const totals = readTotals(r, 2);
  showLayout(r, 2);
  return { ...locate(r, 2, true, totals), setup: takeSetup(r) };
}

/** Moves past a part, showing the padding before it. */
function pass({ r, end }: Message, part: Reader): void {
  const offset = part.base - r.base;
  if (offset > r.pos && r.pos < end) r.show(f.padding, Math.min(offset, end) - r.pos);
  if (part.length > 0) r.seek(offset + part.length);
}

function showPart(message: Message, part: Reader, title: string, show?: (message: Message) => void): void {
  pass(message, part);
  if (part.length === 0) return;
  part.group(title, part.length);
  show?.({ ...message, r: part, end: part.length });
  if (part.remaining > 0) part.show(f.unknown_data, part.remaining);
  part.close();
}

/** Shows the parts of a response, unless it only goes on with an earlier one. */
function unlessContinued(parts: Parts, show: (message: Message) => void): (message: Message) => void {
  if (!parts.isContinuation) return show;
  return (message) => {
    pass(message, parts.parameters);
    pass(message, parts.data);
    message.p.info?.append('[transact continuation]');
  };
}

function showRaw({ setup, parameters, data }: Parts & { setup?: Reader }): void {
  for (let i = 0; setup && setup.remaining > 0; i++) {
    const word = setup.read(t['trans_data.setup_word']);
    setup.last?.setLabel(`Setup Word ${i}: ${hex(word, 4)}`);
  }
  if (parameters.length > 0) parameters.show(t['trans_data.parameters']);
  if (data.length > 0) data.show(t.trans_data);
}

function handOn(message: Message, parts: Parts & { setup: Reader }): void {
  const {
    p,
    request: { name = '' },
  } = message;
  pass(message, parts.parameters);
  pass(message, parts.data);
  const carried: Carried = { message, setup: parts.setup, parameters: parts.parameters, name };
  const kind = name.toUpperCase();
  if (kind.startsWith('\\MAILSLOT\\') && parts.setup.length > 0 && p.call('mailslot', parts.data, carried)) return;
  if ((kind === PIPE || kind === LANMAN_PIPE) && p.call('smb_pipe', parts.data, carried)) return;
  showRaw(parts);
}

export const trans: Command = {
  request({ r, request }) {
    const parts = readRequest(r);
    return (message) => {
      request.name = readText(message, t.trans_name);
      if (request.name?.toUpperCase() === PIPE && parts.setup.length === 4)
        [request.subcommand, request.fid] = [parts.setup.u16At(0), parts.setup.u16At(2)];
      handOn(message, parts);
    };
  },
  response({ r }) {
    const parts = readResponse(r);
    return unlessContinued(parts, (message) => handOn(message, parts));
  },
};

export const secondary: Command = {
  request({ r, words }) {
    const totals = readTotals(r, 2);
    const parts = locate(r, 2, true, totals);
    if (words > 8) r.show(f.fid);
    return (message) => {
      pass(message, parts.parameters);
      pass(message, parts.data);
      showRaw(parts);
    };
  },
};

const subcommandName = (number: number): string => SUBCOMMANDS[number]?.name ?? `Unknown (${hex(number, 2)})`;

/** What a response repeats of its request, even when it has no words. */
export function recallSubcommand({ r, p, request: { subcommand, level, name } }: Message): void {
  if (subcommand === undefined) {
    r.add(t['trans2.cmd'], 0xffff)?.setValueLabel("<UNKNOWN> since request packet wasn't seen");
    p.info?.append('<unknown>');
    return;
  }
  r.add(t['trans2.cmd'], subcommand);
  const field = SUBCOMMANDS[subcommand]?.level;
  if (field && level !== undefined) r.add(field, level)?.generated();
  if (field && name !== undefined)
    r.add(field === trans2Fields.ff2_loi ? trans2Fields.search_pattern : f.file, name)?.generated();
  p.info?.append(`, ${subcommandName(subcommand)}`);
}

export const trans2: Command = {
  request({ r, p, request }) {
    const { setup, parameters, data } = readRequest(r);
    request.subcommand = setup.read(t['trans2.cmd']);
    const name = subcommandName(request.subcommand);
    const subcommand = SUBCOMMANDS[request.subcommand];
    p.info?.append(`, ${name}`);
    return (message) => {
      showPart(message, parameters, `${name} Parameters`, subcommand?.parameters);
      showPart(message, data, `${name} Data`, subcommand?.data);
    };
  },
  response({ r, request }) {
    const parts = readResponse(r);
    const subcommand = SUBCOMMANDS[request.subcommand ?? -1];
    const name = subcommand?.name ?? 'Unknown Transaction2';
    return unlessContinued(parts, (message) => {
      showPart(message, parts.parameters, `${name} Parameters`, subcommand?.responseParameters);
      showPart(message, parts.data, `${name} Data`, subcommand?.responseData);
    });
  },
};

function ntParts(number: number | undefined, { parameters, data }: Parts): (message: Message) => void {
  const known = NT_FUNCTIONS[number ?? 0];
  const name = known?.name ?? 'Unknown NT Transaction';
  return (message) => {
    showPart(
      message,
      parameters,
      `${name} Parameters`,
      message.isResponse ? known?.responseParameters : known?.parameters,
    );
    showPart(message, data, `${name} Data`, message.isResponse ? known?.responseData : known?.data);
  };
}

export function recallFunction({ r, p, request: { subcommand } }: Message): void {
  if (subcommand === undefined) return void p.info?.append(', <unknown>');
  r.add(t['nt.function'], subcommand);
  p.info?.append(`, ${NT_FUNCTIONS[subcommand]?.name ?? `<unknown (${subcommand})>`}`);
}

export const ntTrans: Command = {
  request(message) {
    const { r, p, request } = message;
    showLayout(r, t.msc, 2);
    const totals = readTotals(r, 4, t.mpc, t.mdc);
    const parts = locate(r, 4, false, totals);
    const words = r.read(t.sc);
    request.subcommand = r.read(t['nt.function']);
    const { name = '<unknown>', setup: showSetup } = NT_FUNCTIONS[request.subcommand] ?? {};
    p.info?.append(`, ${name}`);
    const setup = r.take(2 * words);
    if (showSetup) {
      setup.group(`${name} Setup`, setup.length);
      showSetup({ ...message, r: setup });
      setup.close();
    }
    return ntParts(request.subcommand, parts);
  },
  response({ r, request }) {
    showLayout(r, 3);
    const totals = readTotals(r, 4);
    const parts = locate(r, 4, true, totals);
    const words = r.read(t.sc);
    r.skip(2 * words);
    return unlessContinued(parts, ntParts(request.subcommand, parts));
  },
};
