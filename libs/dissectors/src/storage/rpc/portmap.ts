import { bool, bytes, fields, none, type Reader, string, u32 } from '@dorsal/epan';
import { type Procedures, rpcProgram } from './program.ts';
import { ProgramNumber, procedureName, programName } from './programs.ts';
import { type Exchange, list, opaque, showParts, text } from './xdr.ts';

const TRANSPORTS: Readonly<Record<number, string>> = { 6: 'TCP', 17: 'UDP' };
const described = (number: number): string => `${programName(number)} (${number})`;
const transportName = (number: number): string => TRANSPORTS[number] ?? 'Unknown';

const f = fields('portmap', {
  prog: u32('Program', { format: described }),
  version: u32('Version'),
  proto: u32('Protocol', { label: (number) => `Proto: ${transportName(number)} (${number})` }),
  port: u32('Port'),
  proc: u32('Procedure'),
  answer: bool('Answer', { size: 4 }),
  args: bytes('Arguments'),
  result: bytes('Result'),
  rpcb: none('RPCB'),
  'rpcb.prog': u32('Program', { format: described }),
  'rpcb.version': u32('Version'),
  'rpcb.netid': string('Network Id'),
  'rpcb.addr': string('Universal Address'),
  'rpcb.owner': string('Owner of this Service'),
  uaddr: string('Universal Address'),
});

function lookUp(r: Reader, { p }: Exchange): void {
  const program = r.read(f.prog);
  const version = r.read(f.version);
  const transport = transportName(r.read(f.proto));
  r.show(f.port);
  p.info?.append(` ${programName(program)}(${program}) V:${version} ${transport}`);
  p.root?.append(` GETPORT Call ${programName(program)}(${program}) Version:${version} ${transport}`);
}

function foundPort(r: Reader, { p }: Exchange): void {
  const port = r.read(f.port);
  const lack = port === 0 ? ' PROGRAM_NOT_AVAILABLE' : '';
  p.info?.append(lack || ` Port:${port}`);
  p.root?.append(` GETPORT Reply Port:${port}${lack}`);
}

function mapEntry(r: Reader): void {
  const item = r.group('', 16);
  const program = r.read(f.prog);
  const version = r.read(f.version);
  const transport = r.read(f.proto);
  r.last?.setLabel(`Protocol: ${transportName(transport)} (0x${transport.toString(16).padStart(2, '0')})`);
  r.show(f.port);
  item?.setLabel(`Map Entry: ${described(program)} V${version}`);
  r.close();
}

function indirectCall(r: Reader): void {
  const program = r.read(f.prog);
  const version = r.read(f.version);
  const procedure = r.read(f.proc);
  r.last?.setValueLabel(`${procedureName(program, version, procedure)} (${procedure})`);
}

function binding(r: Reader, exchange: Exchange): void {
  r.open(f.rpcb);
  showParts(r, exchange, [
    f['rpcb.prog'],
    f['rpcb.version'],
    text(f['rpcb.netid']),
    text(f['rpcb.addr']),
    text(f['rpcb.owner']),
  ]);
  r.close();
}

const mapping = [f.prog, f.version, f.proto, f.port];
const PORT_MAPPER: Procedures = {
  SET: [mapping, [f.answer]],
  UNSET: [mapping, [f.answer]],
  GETPORT: [[lookUp], [foundPort]],
  DUMP: [[], [list(mapEntry)]],
  CALLIT: [
    [indirectCall, opaque(f.args)],
    [f.port, opaque(f.result)],
  ],
};

const indirect: Procedures[string] = [
  [indirectCall, opaque(f.args)],
  [text(f.uaddr), opaque(f.result)],
];
const BINDER: Procedures = {
  SET: [[binding], [f.answer]],
  UNSET: [[binding], [f.answer]],
  GETADDR: [[binding], [text(f.uaddr)]],
  GETVERSADDR: [[binding], [text(f.uaddr)]],
  DUMP: [[], [list(binding)]],
  CALLIT: indirect,
  BCAST: indirect,
  INDIRECT: indirect,
};

/** The port mapper and its successor rpcbind, RFC 1833. */
export const portmap = rpcProgram({
  name: 'portmap',
  title: 'Portmap',
  number: ProgramNumber.portmap,
  fields: [f],
  versions: { 2: PORT_MAPPER, 3: BINDER, 4: BINDER },
});
