/** The operations on files, their names and their attributes. */
import { bytes, fields, none, printable, type Reader, string, u32, u64, untilNul } from '@dorsal/epan';
import { FLAVORS, Flavor } from '../../rpc/authentication.ts';
import { GSS_SERVICES } from '../../rpc/gss.ts';
import { array, type Exchange, group, opaque, readString, text, union } from '../../rpc/xdr.ts';
import { askedRights, supportedRights } from '../access.ts';
import { f as common, type Step } from '../common.ts';
import { readHandle } from '../handle.ts';
import { v3 } from '../version3-fields.ts';
import { attributeFields, readAttributes, readBitmap } from './attributes.ts';
import {
  change,
  component,
  currentHandle,
  enumerated,
  handleIfAny,
  note,
  noteDirectory,
  noted,
  notedState,
  type Operations,
  readData,
  readState,
  said,
  truth,
  v4,
} from './parts.ts';

export const fileFields = fields('nfs', {
  'write.data_length': u32('Write length'),
  cookie4: u64('cookie'),
  cookie_verf4: u64('cookie_verf'),
  dircount: u32('dircount'),
  entry_name: string('Name'),
  value_follows: truth('Value Follows'),
  'dirlist4.eof': truth('EOF'),
  'symlink.linktext': string('Link Contents'),
  'openattr4.createdir': truth('attribute dir create'),
  'flavors.info': none('Flavors Info'),
  'secinfo.style': u32('Secinfo Style', { labels: enumerated(0, 'CURRENT_FH PARENT', 'SECINFO_STYLE4_') }),
  'secinfo.flavor': u32('flavor', { labels: FLAVORS }),
  'secinfo.flavor_info.rpcsec_gss_info.oid': bytes('oid'),
  'secinfo.flavor_info.rpcsec_gss_info.qop': u32('qop'),
  'secinfo.rpcsec_gss_info.service': u32('service', { labels: GSS_SERVICES }),
});
const f = fileFields;

const SYMBOLIC_LINK = 5;
const DEVICES = [3, 4];

function creation(r: Reader): void {
  const type = r.read(attributeFields.nfs_ftype4);
  if (type === SYMBOLIC_LINK) readString(r, f['symlink.linktext']);
  else if (DEVICES.includes(type)) r.showAll(v3.specdata1, v3.specdata2);
}

function directoryEntries(r: Reader, exchange: Exchange): void {
  const NAME_AT = 12;
  while (r.u32At() !== 0) {
    const name = r.textAt(r.pos + NAME_AT + 4, r.u32At(r.pos + NAME_AT));
    const start = r.pos;
    const item = r.add(common.name, untilNul(name), start)?.setLabel(`Entry: ${printable(name)}`);
    r.enter(item);
    r.showAll(f.value_follows, f.cookie4);
    readString(r, f.entry_name);
    readAttributes(r, exchange);
    r.close();
    item?.setLength(r.pos - start);
  }
  r.show(f.value_follows);
}

const flavors: Step = array(
  f['flavors.info'],
  union(f['secinfo.flavor'], {
    [Flavor.gss]: [
      opaque(f['secinfo.flavor_info.rpcsec_gss_info.oid']),
      f['secinfo.flavor_info.rpcsec_gss_info.qop'],
      f['secinfo.rpcsec_gss_info.service'],
    ],
  }),
);
const notedName: Step = (r, exchange) => note(exchange, ` ${readString(r, v4['pathname.component'])}`);
const withinDirectory: Step = (r, exchange) => noteDirectory(exchange, readString(r, v4['pathname.component']));
/** A GETFH that follows gives the handle of this name. */
const lookUp: Step = (r, exchange) => {
  exchange.memo.name = readString(r, v4['pathname.component']);
  noteDirectory(exchange, exchange.memo.name);
};
const putHandle: Step = (r, exchange) => {
  exchange.handle = readHandle(r, exchange, 'FileHandle');
};
const written: Step = (r, exchange) => note(exchange, ` Len: ${readData(r, exchange, f['write.data_length'])}`);
const offset = noted('Offset', v4.offset4);

export const FILE_OPERATIONS: Operations = {
  ACCESS: { tier: 2, call: [currentHandle, askedRights], reply: [supportedRights] },
  COMMIT: { call: [currentHandle, offset, noted('Len', v4.count4)], reply: [v4.verifier4] },
  CREATE: { call: [creation, component, readAttributes], reply: [change(), readBitmap] },
  GETATTR: { tier: 3, call: [readBitmap, handleIfAny], reply: [readAttributes] },
  GETFH: { tier: 4, reply: [(r, exchange) => readHandle(r, exchange, 'Filehandle')] },
  LINK: { call: [component], reply: [change()] },
  LOOKUP: { call: [lookUp] },
  LOOKUPP: {},
  NVERIFY: { tier: 2, call: [readAttributes, handleIfAny] },
  OPENATTR: { call: [f['openattr4.createdir']] },
  PUTFH: { tier: 4, call: [putHandle] },
  PUTPUBFH: { tier: 3 },
  PUTROOTFH: { tier: 3 },
  READ: { call: [notedState, offset, noted('Len', v4.count4)], reply: [v4.eof, readData] },
  READDIR: {
    call: [f.cookie4, f.cookie_verf4, f.dircount, v4.maxcount, readBitmap, handleIfAny],
    reply: [v4.verifier4, group('Directory Listing', directoryEntries, f['dirlist4.eof'])],
  },
  READLINK: { reply: [text(f['symlink.linktext'])] },
  REMOVE: { call: [withinDirectory], reply: [change()] },
  RENAME: {
    call: [said('From:'), notedName, said('To:'), notedName],
    reply: [change('source_cinfo'), change('target_cinfo')],
  },
  RESTOREFH: { tier: 4 },
  SAVEFH: { tier: 4 },
  SECINFO: { call: [component], reply: [flavors] },
  SECINFO_NO_NAME: { call: [f['secinfo.style']], reply: [flavors] },
  SETATTR: { call: [readState, readAttributes, currentHandle], reply: [readBitmap], failure: [undefined, readBitmap] },
  VERIFY: { call: [readAttributes] },
  WRITE: { call: [notedState, offset, v4.stable_how4, written], reply: [v4.count4, v4.committed, v4.verifier4] },
  ILLEGAL: {},
};
