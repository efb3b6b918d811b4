import type { Packet, Reader, Time } from '@dorsal/epan';

export const NDR32 = '8a885d04-1ceb-11c9-9fe8-08002b104860';

/** Transfer syntaxes, and interfaces that no protocol here reads. */
const WELL_KNOWN: Readonly<Record<string, string>> = {
  [NDR32]: '32bit NDR',
  'afa8bd80-7d8a-11c9-bef4-08002b102989': 'MGMT',
  '12345678-1234-abcd-ef00-0123456789ab': 'SPOOLSS',
  '82273fdc-e32a-18c3-3f78-827929dc23ea': 'EVENTLOG',
  '4fc742e0-4a10-11cf-8273-00aa004ae673': 'NETDFS',
  'c681d488-d850-11d0-8c52-00c04fd90f7e': 'EFS',
  'a4f1db00-ca47-1067-b31f-00dd010662da': 'MAPI',
  'f5cc5a18-4264-101a-8c59-08002b2f8426': 'NSPI',
  '00000131-0000-0000-c000-000000000046': 'IRemUnknown',
  '00000143-0000-0000-c000-000000000046': 'IRemUnknown2',
  '00000000-0000-0000-0000-000000000000': 'PNIO (Implicit Ar)',
  '71710533-beba-4937-8319-b5dbef9ccc36': '64bit NDR',
};

export function wellKnownName(uuid: string): string | undefined {
  return WELL_KNOWN[uuid];
}

/** An interface that declares its `alias` is not loaded for this. */
export function knownName({ session }: Packet, uuid: string): string | undefined {
  const slot = session.registry.table(INTERFACE_TABLE).entries.get(uuid);
  return slot?.facts.alias ?? wellKnownName(uuid) ?? slot?.protocol.short;
}

export function uuidName(p: Packet, uuid: string): string {
  return knownName(p, uuid) ?? uuid;
}

/** The table that interfaces join by their identifier. */
export const INTERFACE_TABLE = 'dcerpc.uuid';

/** What an interface is told with the stub data of a call. */
export interface Call {
  readonly operation: number;
  readonly isResponse: boolean;
  readonly requestFrame?: number;
  /** Set in a response whose request was seen. */
  readonly requestTime?: Time;
  readonly isLittleEndian: boolean;
  /** It uses the 32-bit transfer syntax. */
  readonly isNdr32: boolean;
  readonly isEncrypted: boolean;
  readonly padding?: Reader;
  /** Kept from a request for its response: what the call is about. */
  readonly memo: { subject?: string };
}

declare module '@dorsal/epan' {
  interface TableData {
    [INTERFACE_TABLE]: Call;
  }
}

/** What `-z dcerpc,srt` is told of each response. */
export interface Reply {
  readonly uuid: string;
  readonly version: number;
  readonly operation: number;
  readonly elapsed: Time;
}
