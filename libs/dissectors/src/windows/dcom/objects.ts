/** The types that every DCOM interface shares, MS-DCOM section 2.2. */
import {
  bytes,
  expert,
  type Field,
  fields,
  guid,
  guidText,
  hex,
  none,
  printable,
  protocolField,
  type Reader,
  stringz,
  u16,
  u32,
  u64,
} from '@dorsal/epan';
import { numbered } from '../../shared/steps.ts';
import { identifierName } from './identifiers.ts';

const HEX = { base: 'hex' } as const;
const WIDE = { encoding: 'utf16le' } as const;
const CALL_FLAGS = ['INFO_NULL', 'INFO_LOCAL'];
const Form = { standard: 1, handler: 2, custom: 4 } as const;
const TOWERS: Readonly<Record<number, string>> = {
  4: 'NCACN_DNET_NSP',
  ...numbered(7, 'NCACN_IP_TCP', 'NCADG_IP_UDP', 'NCACN_IP'),
  ...numbered(12, 'NCACN_SPX', 'NCACN_NB_IPX', 'NCADG_IPX'),
  18: 'NCACN_NB_NB',
  31: 'NCACN_HTTP',
};
const AUTHENTICATION = {
  ...numbered(0, 'RPC_C_AUTHN_NONE', 'RPC_C_AUTHN_DCE_PRIVATE', 'RPC_C_AUTHN_DCE_PUBLIC'),
  ...numbered(9, 'RPC_C_AUTHN_GSS_NEGOTIATE', 'RPC_C_AUTH_WINNT'),
  14: 'RPC_C_AUTHN_GSS_SCHANNEL',
  ...numbered(16, 'RPC_C_AUTHN_GSS_KERBEROS', 'RPC_C_AUTHN_MSN', 'RPC_C_AUTHN_DPA'),
  65535: 'RPC_C_AUTHN_DEFAULT',
};
const AUTHORIZATION = { ...numbered(0, 'RPC_C_AUTHZ_NONE', 'RPC_C_AUTHZ_NAME', 'RPC_C_AUTHZ_DCE'), 65535: 'Default' };
const RESULTS = {
  ...numbered(0, 'S_OK', 'S_FALSE'),
  ...numbered(0x80004001, 'E_NOTIMPL', 'E_NOINTERFACE', 'E_POINTER', 'E_ABORT', 'E_FAIL'),
  ...numbered(0x80040154, 'REGDB_E_CLASSNOTREG'),
  ...numbered(0x80070005, 'E_ACCESSDENIED', 'E_HANDLE'),
  ...numbered(0x8007000e, 'E_OUTOFMEMORY'),
};

/** An identifier, with its name if it is well known. */
export function identifier(title: string): Field<Uint8Array> {
  return guid(title, {
    format(value) {
      const text = guidText(value);
      const name = identifierName(text);
      return name ? `${name} (${text})` : text;
    },
  });
}

export const dcom = fields('dcom', {
  header: protocolField('dcom', 'DCOM', { name: 'dcom' }),
  version_major: u16('VersionMajor'),
  version_minor: u16('VersionMinor'),
  'this.flags': u32('Flags', { ...HEX, labels: CALL_FLAGS }),
  'this.res': u32('Reserved', HEX),
  'this.uuid': guid('Causality ID'),
  'that.flags': u32('Flags', { ...HEX, labels: CALL_FLAGS }),
  hresult: u32('HResult', { ...HEX, labels: RESULTS }),
  nospec: bytes('No Specification Available', { generated: true }),
  no_spec: expert('note', 'undecoded', 'No specification available, dissection not possible'),
  ip_cnt_data: u32('CntData'),
  objref: none('OBJREF'),
  'objref.signature': u32('Signature', { ...HEX, labels: numbered(0x574f454d, 'MEOW') }),
  'objref.flags': u32('Flags', { ...HEX, labels: { 1: 'OBJREF_STANDARD', 2: 'OBJREF_HANDLER', 4: 'OBJREF_CUSTOM' } }),
  'objref.cbextension': u32('CBExtension'),
  'objref.size': u32('Size'),
  'objref.resolver_address': none('ResolverAddress'),
  custobjref: none('CUSTOMOBJREF'),
  stdobjref: none('STDOBJREF'),
  'stdobjref.flags': u32('Flags', { ...HEX, labels: { 0: 'SORF_NULL', 1: 'SORF_OXRES1', 4096: 'SORF_NOPING' } }),
  'stdobjref.public_refs': u32('PublicRefs', HEX),
  iid: identifier('IID'),
  clsid: identifier('CLSID'),
  oxid: u64('OXID', HEX),
  oid: u64('OID', HEX),
  ipid: identifier('IPID'),
  'dualstringarray.num_entries': u16('NumEntries'),
  'dualstringarray.security_offset': u16('SecurityOffset'),
  'dualstringarray.string': none('StringBinding'),
  'dualstringarray.tower_id': u16('TowerId', { ...HEX, labels: TOWERS }),
  'dualstringarray.network_addr': stringz('NetworkAddr', WIDE),
  'dualstringarray.security': none('SecurityBinding'),
  'dualstringarray.security_authn_svc': u16('AuthnSvc', { ...HEX, labels: AUTHENTICATION }),
  'dualstringarray.security_authz_svc': u16('AuthzSvc', { ...HEX, labels: AUTHORIZATION }),
  'dualstringarray.security_princ_name': stringz('PrincName', WIDE),
});
const f = dcom;

/** Extensions are a pointer to an array of pointers to blobs, which nothing shows. */
function skipExtensions(r: Reader): void {
  if (r.u32() === 0 || r.skip(8).u32() === 0) return;
  let blobs = 0;
  for (let left = r.u32(); left > 0; left--) blobs += Number(r.u32() !== 0);
  for (; blobs > 0; blobs--) {
    const size = r.align(4).u32();
    r.skip(16 + 4 + size);
  }
}

/** ORPCTHIS. */
export function readRequestHeader(r: Reader): void {
  r.open(f.header);
  const [major, minor] = [r.read(f.version_major), r.read(f.version_minor)];
  r.showAll(f['this.flags'], f['this.res']);
  const causality = r.read(f['this.uuid']);
  skipExtensions(r);
  r.close()?.append(`, ORPCThis, V${major}.${minor}, Causality ID: ${guidText(causality)}`);
}

/** ORPCTHAT. */
export function readResponseHeader(r: Reader): void {
  r.open(f.header);
  r.show(f['that.flags']);
  skipExtensions(r);
  r.close()?.append(', ORPCThat');
}

const readName = (r: Reader, field: Field<string>): string => printable(r.read(field, r.stringzLength(r.pos, 2)));

/** Reads entries up to a zero word, and returns how many there were. `readEntry` describes its entry. */
function readList(r: Reader, head: Field, readEntry: () => string): number {
  let entries = 0;
  while (r.u16At() !== 0) {
    entries++;
    r.open(head);
    const description = readEntry();
    r.close()?.append(`[${entries}]: ${description}`);
  }
  r.skip(2);
  return entries;
}

/** DUALSTRINGARRAY: where an exporter listens, and how it authenticates. */
export function readBindings(r: Reader, head: Field): void {
  r.open(head);
  r.showAll(f['dualstringarray.num_entries'], f['dualstringarray.security_offset']);
  const addresses = readList(r, f['dualstringarray.string'], () => {
    const tower = r.read(f['dualstringarray.tower_id']);
    const address = readName(r, f['dualstringarray.network_addr']);
    return `TowerId=${TOWERS[tower] ?? `Unknown (${hex(tower, 4)})`}, NetworkAddr="${address}"`;
  });
  const services = readList(r, f['dualstringarray.security'], () => {
    const authentication = r.read(f['dualstringarray.security_authn_svc']);
    const authorization = r.read(f['dualstringarray.security_authz_svc']);
    const principal = readName(r, f['dualstringarray.security_princ_name']);
    return `AuthnSvc=${hex(authentication, 4)}, AuthzSvc=${hex(authorization, 4)}, PrincName="${principal}"`;
  });
  r.close()?.append(`: STRINGBINDINGs=${addresses}, SECURITYBINDINGs=${services}`);
}

function readStandardReference(r: Reader, hasHandler: boolean): void {
  r.open(f.stdobjref);
  r.show(f['stdobjref.flags']);
  const references = r.read(f['stdobjref.public_refs']);
  r.showAll(f.oxid, f.oid);
  const pointer = r.read(f.ipid);
  r.close()?.append(`: PublicRefs=${references} IPID=${guidText(pointer)}`);
  if (hasHandler) r.show(f.clsid);
  readBindings(r, f['objref.resolver_address']);
}

/** MInterfacePointer. `readCustom` reads the data of an object that marshals itself. */
export function readInterfacePointer(r: Reader, head: Field, readCustom?: (data: Reader) => void): void {
  r.align(4).open(head);
  r.skip(4);
  const size = r.read(f.ip_cnt_data);
  const end = r.pos + size;
  r.open(f.objref);
  r.show(f['objref.signature']);
  const form = r.read(f['objref.flags']);
  r.show(f.iid);
  if (form === Form.standard || form === Form.handler) readStandardReference(r, form === Form.handler);
  if (form === Form.custom) {
    r.open(f.custobjref);
    r.showAll(f.clsid, f['objref.cbextension'], f['objref.size']);
    readCustom?.(r.take(Math.max(0, end - r.pos)));
    r.close();
  }
  r.close();
  r.close();
}
