/** Referrals of the distributed file system, which both versions of SMB carry: MS-DFSC, section 2.2. */
import { bytes, type Field, fields, guid, type Packet, printable, type Reader, stringz, u16, u32 } from '@dorsal/epan';
import { bitsOf } from './bits.ts';

const WIDE = { encoding: 'utf16le' } as const;
const NAME_LIST = 0x2;

export const dfsFields = fields('smb.dfs', {
  level: u16('Max Referral Level', { name: 'smb.max_referral_level' }),
  file: stringz('File Name', { name: 'smb.file', ...WIDE }),
  padding: bytes('Padding', { name: 'smb.padding', size: 2 }),
  unknown: bytes('Unknown Data', { name: 'smb.unknown_data' }),
  path_consumed: u16('Path Consumed'),
  num_referrals: u16('Num Referrals'),
  flags: u16('Flags', {
    base: 'hex',
    summary: 'set',
    bits: bitsOf('flags', {
      server_hold_storage: [
        2,
        'Hold Storage',
        'Referral SERVER HOLDS STORAGE for the file',
        'Referral server does NOT hold storage for the file',
      ],
      fielding: [
        1,
        'Fielding',
        'The server in referral is FIELDING CAPABLE',
        'The server in referrals is NOT fielding capable',
      ],
    }),
  }),
  'referral.version': u16('Version'),
  'referral.size': u16('Size'),
  'referral.server.type': u16('Server Type', { labels: ['Non-root targets returned', 'Root targets returns'] }),
  'referral.flags': u16('Flags', {
    base: 'hex',
    summary: 'set',
    bits: bitsOf('referral.flags', {
      name_list_referral: [
        NAME_LIST,
        'NameListReferral',
        'A domain/DC referral response',
        'NOT a domain/DC referral response',
      ],
      target_set_boundary: [
        4,
        'TargetSetBoundary',
        'The first target in the target set',
        'NOT the first target in the target set',
      ],
    }),
  }),
  'referral.proximity': u32('Proximity'),
  'referral.ttl': u32('TTL'),
  'referral.path_offset': u16('Path Offset'),
  'referral.alt_path_offset': u16('Alt Path Offset'),
  'referral.node_offset': u16('Node Offset'),
  'referral.server_guid': guid('Server GUID'),
  'referral.path': stringz('Path', WIDE),
  'referral.alt_path': stringz('Alt Path', WIDE),
  'referral.node': stringz('Node', WIDE),
  'referral.domain_offset': u16('Domain Offset'),
  'referral.number_of_expnames': u16('Number of Expanded Names'),
  'referral.expnames_offset': u16('Expanded Names Offset'),
  'referral.domain_name': stringz('Domain Name', WIDE),
  'referral.expname': stringz('Expanded Name', WIDE),
});
const f = dfsFields;

export function showReferralRequest(r: Reader, p: Packet): void {
  r.show(f.level);
  const name = r.read(f.file);
  p.info?.append(`, File: ${printable(name)}`);
}

/** Names lie after all the referrals, at offsets from the start of their own. */
function showName(r: Reader, field: Field, offset: number): void {
  if (offset > 0 && offset < r.length) r.showAt(field, offset);
}

function showTarget(r: Reader, version: number): void {
  const offsets = [f['referral.path_offset'], f['referral.alt_path_offset'], f['referral.node_offset']].map((field) =>
    r.read(field),
  );
  if (version > 2) r.show(f['referral.server_guid']);
  [f['referral.path'], f['referral.alt_path'], f['referral.node']].forEach((field, index) => {
    showName(r, field, offsets[index]);
  });
}

function showNameList(r: Reader): void {
  const domain = r.read(f['referral.domain_offset']);
  const length = r.read(f['referral.number_of_expnames']);
  const offset = r.read(f['referral.expnames_offset']);
  showName(r, f['referral.domain_name'], domain);
  if (length === 0 || offset === 0) return;
  const names = r.windowAt(offset);
  names.group('Expanded Names');
  for (let left = length; left > 0; left--) names.show(f['referral.expname']);
  names.close();
}

/** Returns its size. */
function showReferral(r: Reader): number {
  r.group('Referral', r.u16At(2));
  const version = r.read(f['referral.version']);
  const size = r.read(f['referral.size']);
  r.show(f['referral.server.type']);
  const flags = r.read(f['referral.flags']);
  if (version === 1) r.show(f['referral.node']);
  else {
    if (version === 2) r.show(f['referral.proximity']);
    r.show(f['referral.ttl']);
    if (version > 2 && flags & NAME_LIST) showNameList(r);
    else showTarget(r, version);
  }
  if (r.pos < size) r.show(f.unknown, size - r.pos);
  r.close();
  return r.pos;
}

export function showReferrals(r: Reader): void {
  r.show(f.path_consumed);
  const length = r.read(f.num_referrals);
  r.showAll(f.flags, f.padding);
  if (length === 0) return;
  r.group('Referrals');
  for (let left = length; left > 0; left--) r.skip(showReferral(r.windowAt(r.pos)));
  r.seek(r.length).close();
}
