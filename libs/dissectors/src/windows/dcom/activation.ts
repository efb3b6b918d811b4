import { Field, guidText, type Packet, protocol, type Reader } from '@dorsal/epan';
import { stubFields } from '../dcerpc/fields.ts';
import { LITTLE_ENDIAN } from '../dcerpc/framing.ts';
import { showOperation } from '../dcerpc/interface.ts';
import { type Call, INTERFACE_TABLE } from '../dcerpc/names.ts';
import { readText, type Show, type Stream, showPointer, showWhole } from '../dcerpc/ndr.ts';
import { showRawStub } from '../dcerpc/stub.ts';
import { f, OPERATIONS, property } from './activation-fields.ts';
import { SYSTEM_ACTIVATOR } from './identifiers.ts';
import { dcom, readBindings, readInterfacePointer, readRequestHeader, readResponseHeader } from './objects.ts';

const Operation = { getClassObject: 3, createInstance: 4 } as const;
const RESERVED = f['actproperties.resv'];

type Part = Field | Show;

function inOrder(...parts: Part[]): Show {
  return (stream) => {
    for (const part of parts) {
      if (part instanceof Field) stream.r.align(Math.min(part.size, 4)).show(part);
      else part(stream);
    }
  };
}

function beneath(head: string | Field, ...parts: Part[]): Show {
  const show = inOrder(...parts);
  return (stream) => {
    if (typeof head === 'string') stream.r.group(head);
    else stream.r.open(head);
    show(stream);
    stream.r.close();
  };
}

function pointer(title: string, ...parts: Part[]): Show {
  const show = inOrder(...parts);
  return (stream) => showPointer(stream, title, show);
}

function array(element: Part): Show {
  const show = inOrder(element);
  return (stream) => {
    for (let left = stream.r.align(4).read(stubFields['array.max_count']); left > 0; left--) show(stream);
  };
}

const text =
  (field: Field<string>): Show =>
  ({ r }) =>
    readText(r, field);
const object =
  (head: Field): Show =>
  ({ r }) =>
    readInterfacePointer(r, head);
const aligned =
  (unit: number): Show =>
  ({ r }) =>
    r.align(unit);
const VERSION = inOrder(dcom.version_major, dcom.version_minor);

/** By the first word of the identifier of each, MS-DCOM section 2.2.22.2. */
const PROPERTIES: Readonly<Record<string, readonly [name: string, ...parts: Part[]] | undefined>> = {
  '000001b9': [
    'SpecialSystemProperties',
    property['spcl.sid'],
    property['spcl.remotesid'],
    property['spcl.cltimp'],
    property['spcl.partitionid'],
    property['spcl.defauthlvl'],
    property['spcl.partition'],
    property['spcl.procreqstflgs'],
    property['spcl.origclsctx'],
    property['spcl.flags'],
    beneath('Reserved: 8 DWORDs', ...new Array<Field>(8).fill(RESERVED)),
  ],
  '000001ab': [
    'InstantiationInfo',
    property['instninfo.clsid'],
    property['instninfo.clsctx'],
    property['instninfo.actflags'],
    property['instninfo.issurogate'],
    property['instninfo.iidcount'],
    property['instninfo.instflags'],
    pointer('InterfaceIdsPtr', array(property['instninfo.iid'])),
    property['instninfo.entiresize'],
    VERSION,
  ],
  '000001a5': [
    'ActivationContextInfo',
    property['actctxinfo.cltok'],
    RESERVED,
    RESERVED,
    RESERVED,
    pointer('ClientPtr', object(property.context)),
    pointer('PrototypePtr', object(property.context)),
  ],
  '000001a6': [
    'SecurityInfo',
    property['si.authflags'],
    pointer(
      'ServerInfoPtr',
      beneath(
        property['si.ci'],
        property['si.ci.res'],
        pointer('Name(wstring)', text(property['si.ci.name'])),
        pointer('AuthInfoPtr'),
        property['si.ci.res'],
      ),
    ),
    pointer('ReservedPtr'),
  ],
  '000001a4': [
    'LocationInfo',
    pointer('MachineNamePtr', text(property['li.name'])),
    property['li.procid'],
    property['li.apartid'],
    property['li.ctxid'],
  ],
  '000001aa': [
    'ScmRequestInfo',
    pointer('Ptr'),
    pointer(
      'RemoteRequestPtr',
      beneath(
        'RemoteRequest',
        property['sri.cltimplvl'],
        property['sri.protseqnum'],
        pointer('ProtocolSeqsArrayPtr', array(property['sri.protseq'])),
      ),
    ),
  ],
  '00000339': [
    'PropertiesOutput',
    property['pi.ifnum'],
    pointer('InterfaceIdsPtr', array(property.iid)),
    pointer('ReturnValuesPtr', array(property.retval)),
    pointer('InterfacePtrsPtr', array(pointer('InterfacePtr', object(property.interf)))),
  ],
  '000001b6': [
    'ScmReplyInfo',
    pointer('Ptr'),
    pointer(
      'RemoteRequestPtr',
      beneath(
        'RemoteReply',
        aligned(8),
        property['scmresp.oxid'],
        pointer(
          'OxidBindingsPtr',
          beneath('OxidBindings', ({ r }) => readBindings(r.skip(4), property['scmresp.binding'])),
        ),
        property['scmresp.rmtunknid'],
        property['scmresp.authhint'],
        VERSION,
      ),
    ),
  ],
};

/** A value that stands alone, after the two headers of MS-RPCE section 2.2.6. */
function readSerialized(stream: Stream, title: string, show: Show): void {
  const { r } = stream;
  r.little = r.u8At(1) === LITTLE_ENDIAN;
  r.group(title, r.length);
  r.open(f['actproperties.ts.hdr']);
  r.showAll(f['actproperties.ts.ver'], f['actproperties.ts.end'], f['actproperties.ts.chl'], f['actproperties.ts.fil']);
  r.close();
  r.open(f['actproperties.ts.hdr'])?.setLabel('PrivateHeader');
  r.showAll(f['actproperties.ts.buflen'], f['actproperties.ts.fil']);
  r.close();
  showWhole(stream, show);
  if (r.remaining > 0) r.show(f.unused_buffer);
  r.close();
}

/** Where the header's own size stands: after the serialization headers and the total size. */
const HEADER_SIZE_OFFSET = 20;

/** A header lists the identifier and the size of each property that follows it. */
function readProperties(r: Reader, p: Packet, call: Call): void {
  const next = (size: number): Stream => ({ r: r.take(size), p, call, deferred: [], isLost: false });
  const ids: string[] = [];
  const sizes: number[] = [];
  const header = inOrder(
    f['actproperties.size'],
    f['customhdr.size'],
    RESERVED,
    f['customhdr.dc'],
    f['customhdr.actpropnumber'],
    f['customhdr.clsinfoid'],
    pointer(
      'ClsIdPtr',
      array((inner) => ids.push(guidText(inner.r.read(f['customhdr.clsid'])))),
    ),
    pointer(
      'ClsSizesPtr',
      array((inner) => sizes.push(inner.r.read(f['customhdr.datasize']))),
    ),
    pointer('OpaqueDataPtr: Pointer To NULL'),
  );
  r.little = true;
  r.open(f.actproperties);
  r.showAll(f['actproperties.size'], RESERVED);
  readSerialized(next(r.u32At(r.pos + HEADER_SIZE_OFFSET)), 'CustomHeader', header);
  r.group('Properties');
  for (const [index, size] of sizes.slice(0, ids.length).entries()) {
    const [name, ...parts] = PROPERTIES[ids[index].slice(0, 8)] ?? [ids[index]];
    readSerialized(next(size), name, inOrder(...parts));
  }
  r.close();
  r.close();
}

function readArguments(r: Reader, p: Packet, call: Call): void {
  r.little = call.isLittleEndian;
  if (call.isResponse) readResponseHeader(r);
  else readRequestHeader(r);
  // The outer object of an aggregate, which must be null.
  if (!call.isResponse && call.operation === Operation.createInstance) r.expert(dcom.no_spec, r.show(dcom.nospec, 4));
  if (r.align(4).u32() !== 0) readInterfacePointer(r, f.actproperties, (data) => readProperties(data, p, call));
  if (call.isResponse) r.align(4).show(dcom.hresult);
}

declare module '@dorsal/epan' {
  interface CallData {
    isystemactivator: Call;
  }
}

/** The activation of remote objects, MS-DCOM section 3.1.2.5.2.3. */
export const systemActivator = protocol({
  name: 'isystemactivator',
  title: 'ISystemActivator ISystemActivator Resolver',
  column: 'ISystemActivator',
  alias: 'ISystemActivator',
  fields: [f, property, dcom, stubFields],
  unlisted: true,
  joins: { [INTERFACE_TABLE]: [SYSTEM_ACTIVATOR] },
  dissect(r, p, call) {
    showOperation(r, p, call, f.opnum, OPERATIONS);
    const isActivation = call.operation === Operation.getClassObject || call.operation === Operation.createInstance;
    if (isActivation && call.isNdr32 && !call.isEncrypted) readArguments(r, p, call);
    showRawStub(r, call);
  },
});
