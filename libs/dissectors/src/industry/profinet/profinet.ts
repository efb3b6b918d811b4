import { fields, hex, type Packet, type Protocol, protocol, type Reader, u16 } from '@dorsal/epan';
import { namesOf } from '../../shared/steps.ts';
import { stubFields } from '../../windows/dcerpc/fields.ts';
import { showOperation } from '../../windows/dcerpc/interface.ts';
import { type Call, INTERFACE_TABLE } from '../../windows/dcerpc/names.ts';
import { showRawStub } from '../../windows/dcerpc/stub.ts';
import { f, MULTIPLE_WRITE, OPERATIONS } from './fields.ts';
import { readDifferences, readExpectedModules, readFilterData } from './modules.ts';
import * as record from './records.ts';
import * as relation from './relation.ts';

/** The type and the length, which the length does not count. */
const BLOCK_PREFIX = 4;
const FIRST_STANDARD_INDEX = 0x8000;

type Block = readonly [name: string, read?: (r: Reader, scope: relation.Scope) => unknown];

const BLOCKS: Readonly<Record<number, Block>> = Object.fromEntries<Block>([
  [0x0008, ['IODWriteReqHeader', record.readWriteRequest]],
  [0x8008, ['IODWriteResHeader', record.readWriteResponse]],
  [0x0009, ['IODReadReqHeader', record.readReadRequest]],
  [0x8009, ['IODReadResHeader', record.readReadResponse]],
  [0x0020, ['I&M0', record.readIdentification]],
  [0x0021, ['I&M1', record.readTags]],
  [0x0022, ['I&M2', (r) => r.showAll(f.im_date)]],
  [0x0023, ['I&M3', (r) => r.showAll(f.im_descriptor)]],
  [0x0030, ['I&M0FilterDataSubmodul', readFilterData]],
  [0x0031, ['I&M0FilterDataModul', readFilterData]],
  [0x0032, ['I&M0FilterDataDevice', readFilterData]],
  [0x0101, ['ARBlockReq', relation.readRelationRequest]],
  [0x8101, ['ARBlockRes', relation.readRelationResponse]],
  [0x0102, ['IOCRBlockReq', relation.readChannelRequest]],
  [0x8102, ['IOCRBlockRes', relation.readChannelResponse]],
  [0x0103, ['AlarmCRBlockReq', relation.readAlarmRequest]],
  [0x8103, ['AlarmCRBlockRes', relation.readAlarmResponse]],
  [0x0104, ['ExpectedSubmoduleBlockReq', readExpectedModules]],
  [0x8104, ['ModuleDiffBlock', readDifferences]],
  [0x8106, ['ARServerBlockRes', record.readStationName]],
  [0x0110, ['IODControlReq Prm End.req', relation.readControl]],
  [0x8110, ['IODControlRes Prm End.rsp', relation.readControl]],
  [0x0112, ['IOXBlockReq Application Ready.req', relation.readControl]],
  [0x8112, ['IOXBlockRes Application Ready.rsp', relation.readControl]],
  [0x0114, ['IODReleaseReq', relation.readControl]],
  [0x8114, ['IODReleaseRes', relation.readControl]],
  [0x0211, ['PDInterfaceMrpDataAdjust', record.readRedundancyAdjust]],
  [0x0213, ['PDInterfaceMrpDataCheck', record.readRedundancyCheck]],
]);

const typeFields = fields('pn_io', { block_type: u16('BlockType', { base: 'hex', labels: namesOf(BLOCKS) }) });

/** Returns the header of a record, if the block is one that data follows. */
function readBlock(blocks: Reader, scope: relation.Scope): record.RecordHeader | undefined {
  const r = blocks.take(BLOCK_PREFIX + blocks.u16At(blocks.pos + 2));
  const [name, read] = BLOCKS[r.u16At()] ?? [`Unknown (${hex(r.u16At(), 4)})`];
  r.open(f.block, r.length)?.setLabel(name);
  r.open(f.block_header);
  r.show(typeFields.block_type);
  const [length, high, low] = [r.read(f.block_length), r.read(f.block_version_high), r.read(f.block_version_low)];
  r.close()?.append(`: Type=${name}, Length=${length}(+4), Version=${high}.${low}`);
  scope.p.info?.append(`, ${name}`);
  const header = read?.(r, scope);
  if (r.remaining > 0) record.showSized(r, f.undecoded, r.remaining);
  r.close();
  return header instanceof record.RecordHeader ? header : undefined;
}

function readBlocks(r: Reader, scope: relation.Scope): void {
  while (r.remaining > 0) {
    const header = readBlock(r, scope);
    if (!header || header.index === MULTIPLE_WRITE) continue;
    const end = r.pos + header.length;
    if (header.index < FIRST_STANDARD_INDEX && header.length > 0) record.showSized(r, f.user_data, header.length);
    while (r.pos < end) readBlock(r, scope);
    // The records of a multiple write each start at a multiple of four bytes.
    r.skip(Math.min(-r.pos & 3, r.remaining));
  }
}

/** Every operation takes and returns one NDR array of bytes, which holds big-endian blocks. */
function readArguments(r: Reader, p: Packet, call: Call): void {
  r.little = call.isLittleEndian;
  if (call.isResponse) record.readStatus(r, p);
  else r.show(f.args_max);
  r.show(f.args_len);
  r.open(f.array);
  const [most, offset, size] = [r.read(f.array_max_count), r.read(f.array_offset), r.read(f.array_act_count)];
  r.close()?.append(`: Max: ${most}, Offset: ${offset}, Size: ${size}`);
  r.little = false;
  const scope: relation.Scope = { p };
  readBlocks(r.take(size), scope);
  if (scope.relation) relation.showRelation(r, scope.relation);
}

/** The context management of PROFINET IO, IEC 61158-6-10. */
function contextManager(role: string, uuid: string): Protocol<Call> {
  return protocol({
    name: `pn_io_${role.toLowerCase()}`,
    title: `PROFINET IO (${role})`,
    column: 'PNIO-CM',
    alias: `PNIO (${role} Interface)`,
    fields: [f, typeFields, stubFields],
    unlisted: true,
    joins: { [INTERFACE_TABLE]: [uuid] },
    dissect(r, p, call) {
      showOperation(r, p, call, f.opnum, OPERATIONS);
      if (call.operation < OPERATIONS.length && !call.isEncrypted) readArguments(r, p, call);
      showRawStub(r, call);
    },
  });
}

export const profinetDevice = contextManager('Device', 'dea00001-6c97-11d1-8271-00a02442df7d');
export const profinetController = contextManager('Controller', 'dea00002-6c97-11d1-8271-00a02442df7d');
