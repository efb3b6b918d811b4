import { bytes, fields, none, u8, u16, u32, u64 } from '@dorsal/epan';
import { wideField } from '../dcerpc/ndr.ts';
import { identifier } from './objects.ts';

const HEX = { base: 'hex' } as const;
const BOTH = { base: 'dec_hex' } as const;

export const OPERATIONS = [
  'QueryInterfaceIRemoteSCMActivator',
  'AddRefIRemoteISCMActivator',
  'ReleaseIRemoteISCMActivator',
  'RemoteGetClassObject',
  'RemoteCreateInstance',
];

export const f = fields('isystemactivator', {
  opnum: u16('Operation', { labels: OPERATIONS }),
  actproperties: none('IActProperties'),
  'actproperties.size': u32('Totalsize'),
  'actproperties.resv': u32('Reserved'),
  'actproperties.ts.hdr': none('CommonHeader'),
  'actproperties.ts.ver': u8('Version', HEX),
  'actproperties.ts.end': u8('Endianness', { ...HEX, labels: { 0: 'Big-endian', 16: 'Little-endian' } }),
  'actproperties.ts.chl': u16('CommonHeaderLength'),
  'actproperties.ts.fil': u32('Filler', HEX),
  'actproperties.ts.buflen': u32('ObjectBufferLength'),
  'customhdr.size': u32('CustomHeaderSize'),
  'customhdr.dc': u32('DestinationContext'),
  'customhdr.actpropnumber': u32('NumActivationPropertyStructs'),
  'customhdr.clsinfoid': identifier('ClassInfoClsid'),
  'customhdr.clsid': identifier('PropertyStructGuid'),
  'customhdr.datasize': u32('PropertyDataSize'),
  unused_buffer: bytes('Unused buffer'),
});

export const property = fields('isystemactivator.properties', {
  'spcl.sid': u32('SessionID', BOTH),
  'spcl.remotesid': u32('RemoteThisSessionID', BOTH),
  'spcl.cltimp': u32('ClientImpersonating', BOTH),
  'spcl.partitionid': u32('PartitionIDPresent', BOTH),
  'spcl.defauthlvl': u32('DefaultAuthnLevel', BOTH),
  'spcl.partition': identifier('PartitionGuid'),
  'spcl.procreqstflgs': u32('ProcessRequestFlags', BOTH),
  'spcl.origclsctx': u32('OriginalClassContext', BOTH),
  'spcl.flags': u32('Flags', BOTH),
  'instninfo.clsid': identifier('InstantiatedObjectClsId'),
  'instninfo.clsctx': u32('ClassContext', BOTH),
  'instninfo.actflags': u32('ActivationFlags', {
    labels: {
      2: 'ACTVFLAGS_DISABLE_AAA',
      4: 'ACTVFLAGS_ACTIVATE_32_BIT_SERVER',
      8: 'ACTVFLAGS_ACTIVATE_64_BIT_SERVER',
      32: 'ACTVFLAGS_NO_FAILURE_LOG',
    },
  }),
  'instninfo.issurogate': u32('FlagsSurrogate'),
  'instninfo.iidcount': u32('InterfaceIdCount'),
  'instninfo.instflags': u32('InstantiationFlag', BOTH),
  'instninfo.iid': identifier('InterfaceIds'),
  'instninfo.entiresize': u32('EntirePropertySize'),
  'actctxinfo.cltok': u32('ClientOk'),
  context: none('ClientContext'),
  'si.authflags': u32('AuthenticationFlags', HEX),
  'si.ci': none('ServerInfo'),
  'si.ci.res': u32('Reserved', HEX),
  'si.ci.name': wideField('String'),
  'li.name': wideField('String'),
  'li.procid': u32('ProcessId', BOTH),
  'li.apartid': u32('ApartmentId', BOTH),
  'li.ctxid': u32('ContextId', BOTH),
  'sri.cltimplvl': u32('ClientImpersonationLevel'),
  'sri.protseqnum': u16('NumProtocolSequences'),
  'sri.protseq': u16('ProtocolSeq'),
  'pi.ifnum': u32('NumInterfaces'),
  iid: identifier('IID'),
  retval: u32('ReturnValue'),
  interf: none('Interface'),
  'scmresp.oxid': u64('OXID', HEX),
  'scmresp.binding': none('Bindings'),
  'scmresp.rmtunknid': identifier('IRemUnknownInterfacePointerId'),
  'scmresp.authhint': u32('AuthenticationHint'),
});
