/** The three kinds of transaction, which carry parameters and data for a subcommand: MS-CIFS, section 2.2.4.33. */
import { bytes, type Field, fields, hex, type Reader, string, u8, u16, u32 } from '@dorsal/epan';
import { f } from './fields.ts';
import { file } from './file-fields.ts';
import { flags } from './flags.ts';
import { type Command, type Message, readHandle, readText, showLayout } from './message.ts';
import type { Carried } from './pipes.ts';
import { SUBCOMMANDS, t as trans2Fields } from './trans2.ts';

export const NT_FUNCTIONS: Readonly<Record<number, string>> = {
  1: 'NT CREATE',
  2: 'NT IOCTL',
  3: 'NT SET SECURITY DESC',
  4: 'NT NOTIFY',
  5: 'NT RENAME',
  6: 'NT QUERY SECURITY DESC',
  7: 'NT GET USER QUOTA',
  8: 'NT SET USER QUOTA',
};
const NT_NOTIFY = 4;
const PIPE = '\\PIPE\\';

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
    labels: Object.fromEntries(Object.entries(SUBCOMMANDS).map(([number, { name }]) => [number, name])),
  }),
  'nt.function': u16('Function', { labels: NT_FUNCTIONS }),
  'nt.notify.watch_tree': u8('Watch Tree', { labels: ['Current directory only', 'Subdirectories also'] }),
});
const t = transactionFields;

interface Parts {
  readonly parameters: Reader;
  readonly data: Reader;
}

/** Reads where the parameters and the data lie; the numbers are `size` bytes wide. */
function locate(r: Reader, size: number, hasDisplacements: boolean): Parts {
  const part = (length: Field<number>, offset: Field<number>, displacement: Field): Reader => {
    const bytes = r.read(length, size);
    const window = r.windowAt(r.read(offset, size), bytes);
    if (hasDisplacements) r.show(displacement, size);
    return window;
  };
  return { parameters: part(t.pc, t.po, t.pd), data: part(t.dc, f.data_offset, t.data_disp) };
}

function showTotals(r: Reader, size: number, ...more: Field[]): void {
  for (const field of [t.tpc, t.tdc, ...more]) r.show(field, size);
}

function takeSetup(r: Reader): Reader {
  const words = r.read(t.sc);
  showLayout(r, 1);
  return r.take(2 * words);
}

function readRequest(r: Reader): Parts & { setup: Reader } {
  showTotals(r, 2, t.mpc, t.mdc);
  showLayout(r, t.msc, 1, flags['transaction.flags'], f.timeout, 2);
  return { ...locate(r, 2, false), setup: takeSetup(r) };
}

function readResponse(r: Reader): Parts & { setup: Reader } {
  showTotals(r, 2);
  showLayout(r, 2);
  return { ...locate(r, 2, true), setup: takeSetup(r) };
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
  const carried: Carried = { message, setup: parts.setup, name };
  const kind = name.toUpperCase();
  if (kind.startsWith('\\MAILSLOT\\') && parts.setup.length > 0 && p.call('mailslot', parts.data, carried)) return;
  if (kind === PIPE && p.call('smb_pipe', parts.data, carried)) return;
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
    return (message) => handOn(message, parts);
  },
};

export const secondary: Command = {
  request({ r, words }) {
    showTotals(r, 2);
    const parts = locate(r, 2, true);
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
  if (name !== undefined)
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
    const { parameters, data } = readResponse(r);
    const subcommand = SUBCOMMANDS[request.subcommand ?? -1];
    const name = subcommand?.name ?? 'Unknown Transaction2';
    return (message) => {
      showPart(message, parameters, `${name} Parameters`, subcommand?.responseParameters);
      showPart(message, data, `${name} Data`, subcommand?.responseData);
    };
  },
};

function ntParts(number: number | undefined, { parameters, data }: Parts): (message: Message) => void {
  const name = NT_FUNCTIONS[number ?? 0] ?? 'Unknown NT Transaction';
  return (message) => {
    showPart(message, parameters, `${name} Parameters`);
    showPart(message, data, `${name} Data`);
  };
}

export function recallFunction({ r, p, request: { subcommand } }: Message): void {
  if (subcommand === undefined) return void p.info?.append(', <unknown>');
  r.add(t['nt.function'], subcommand);
  p.info?.append(`, ${NT_FUNCTIONS[subcommand] ?? `<unknown (${subcommand})>`}`);
}

export const ntTrans: Command = {
  request(message) {
    const { r, p, request } = message;
    showLayout(r, t.msc, 2);
    showTotals(r, 4, t.mpc, t.mdc);
    const parts = locate(r, 4, false);
    const words = r.read(t.sc);
    request.subcommand = r.read(t['nt.function']);
    p.info?.append(`, ${NT_FUNCTIONS[request.subcommand] ?? '<unknown>'}`);
    const setup = r.take(2 * words);
    if (request.subcommand === NT_NOTIFY) {
      setup.group('NT NOTIFY Setup', setup.length);
      setup.show(file['nt.notify.completion_filter']);
      readHandle({ ...message, r: setup });
      showLayout(setup, t['nt.notify.watch_tree'], 1);
      setup.close();
    }
    return ntParts(request.subcommand, parts);
  },
  response({ r, request }) {
    showLayout(r, 3);
    showTotals(r, 4);
    const parts = locate(r, 4, true);
    const words = r.read(t.sc);
    r.skip(2 * words);
    return ntParts(request.subcommand, parts);
  },
};
