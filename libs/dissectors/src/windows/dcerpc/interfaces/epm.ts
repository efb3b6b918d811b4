import {
  bytes,
  fields,
  guid,
  guidText,
  hex,
  ipv4,
  type Packet,
  printable,
  type Reader,
  string,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { stubFields } from '../fields.ts';
import { rpcInterface } from '../interface.ts';
import { knownName, uuidName } from '../names.ts';
import type { Shape } from '../ndr.ts';

const FLOOR_TYPES: Readonly<Record<number, string>> = {
  7: 'DOD TCP',
  8: 'DOD UDP',
  9: 'DOD IP',
  10: 'RPC connectionless protocol',
  11: 'RPC connection-oriented protocol',
  13: 'UUID',
  15: 'Named Pipes',
  16: 'Named Pipes',
  17: 'NetBIOS',
  31: 'RPC over HTTP',
};

const f = fields('epm', {
  uuid: guid('UUID'),
  version: u16('Version'),
  ver_min: u16('Version Minor'),
  hnd: bytes('Handle', { size: 20 }),
  max_towers: u32('Max Towers'),
  num_towers: u32('Num Towers'),
  rc: u32('Return code', { base: 'hex' }),
  'tower.len': u32('Length'),
  'tower.num_floors': u16('Number of floors'),
  'tower.lhs.len': u16('LHS Length'),
  'tower.rhs.len': u16('RHS Length'),
  'tower.proto_id': u8('Protocol', { base: 'hex', labels: FLOOR_TYPES }),
  'proto.tcp_port': u16('TCP Port'),
  'proto.udp_port': u16('UDP Port'),
  'proto.http_port': u16('TCP Port'),
  'proto.ip': ipv4('IP'),
  'proto.named_pipe': string('Named Pipe'),
  'proto.netbios_name': string('NetBIOS Name'),
});

const UUID_FLOOR = 13;

function addressFloor(title: string, field: (typeof f)[keyof typeof f]): (r: Reader) => string {
  return (r) => {
    r.little = false;
    return `${title}:${printable(String(r.read<unknown>(field, r.length)))}`;
  };
}

/** By type: reads a floor's right-hand side, and returns what its line says. */
const FLOORS: Readonly<Record<number, (r: Reader) => string>> = {
  7: addressFloor('TCP Port', f['proto.tcp_port']),
  8: addressFloor('UDP Port', f['proto.udp_port']),
  9: addressFloor('IP', f['proto.ip']),
  10(r) {
    r.show(f.ver_min);
    return 'RPC connectionless protocol';
  },
  11: () => 'RPC connection-oriented protocol',
  15: addressFloor('NamedPipe', f['proto.named_pipe']),
  16: addressFloor('PIPE', f['proto.named_pipe']),
  17: addressFloor('NetBIOS', f['proto.netbios_name']),
  31: addressFloor('RPC over HTTP Port', f['proto.http_port']),
};

function showSyntax(left: Reader, p: Packet): string {
  const uuid = guidText(left.read(f.uuid));
  if (knownName(p, uuid)) left.last?.setValueLabel(`${knownName(p, uuid)} (${uuid})`);
  const version = left.u16At(left.pos, false);
  left.add(f.version, version, left.pos, 2)?.setValueLabel(`${version >> 8}.${`${version & 0xff}`.padStart(2, '0')}`);
  p.info?.append(`, ${uuidName(p, uuid)}`);
  return `UUID: ${uuidName(p, uuid)}`;
}

function showFloor(r: Reader, p: Packet, number: number): void {
  const item = r.group()?.setLabel(`Floor ${number} `);
  const left = r.take(r.read(f['tower.lhs.len']));
  const type = left.read(f['tower.proto_id']);
  const syntax = type === UUID_FLOOR ? showSyntax(left, p) : undefined;
  const right = r.take(r.read(f['tower.rhs.len']));
  if (syntax) right.add(f.ver_min, right.u16At(0, false), 0, 2);
  const text = syntax ?? FLOORS[type]?.(right) ?? `Unknown (${hex(type, 2)})`;
  item?.append(text);
  r.close();
}

function showTower(r: Reader, p: Packet): void {
  r.show(f['tower.len']);
  const tower = r.take(r.read(f['tower.len']));
  tower.little = true;
  const floors = tower.read(f['tower.num_floors']);
  for (let number = 1; number <= floors; number++) showFloor(tower, p, number);
  r.align(4);
}

function showPointer(r: Reader, title: string, show: () => void): void {
  if (r.u32At() === 0) return void r.skip(4);
  r.group(title);
  r.show(stubFields.referent_id);
  show();
  r.close();
}

function mapRequest(r: Reader, p: Packet): void {
  showPointer(r, 'UUID pointer:', () => r.show(f.uuid));
  showPointer(r, 'Tower pointer:', () => showTower(r, p));
  r.showAll(f.hnd, f.max_towers);
}

function mapResponse(r: Reader, p: Packet): void {
  r.showAll(f.hnd, f.num_towers);
  r.group('Tower array:');
  r.showAll(stubFields['array.max_count'], stubFields['array.offset']);
  // The towers follow the whole array of their pointers.
  const pointers = r.take(4 * r.read(stubFields['array.actual_count']));
  while (pointers.remaining > 0) showPointer(pointers, 'Tower pointer:', () => showTower(r, p));
  r.close();
  r.show(f.rc);
}

function byHand(show: (r: Reader, p: Packet) => void): Shape {
  return {
    all: {
      name: '',
      alignment: 4,
      bind:
        () =>
        ({ r, p }) =>
          show(r, p),
    },
  };
}

/** The endpoint mapper, C706 appendices L and O. */
export const epm = rpcInterface({
  name: 'epm',
  title: 'DCE/RPC Endpoint Mapper',
  alias: 'EPMv4',
  uuid: 'e1af8308-5d1f-11c9-91a4-08002b14a0fa',
  column: 'EPM',
  operations: 'Insert Delete Lookup Map LookupHandleFree InqObject MgmtDelete',
  fields: f,
  arguments: { Map: [byHand(mapRequest), byHand(mapResponse)] },
});
