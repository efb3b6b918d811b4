import type { Reader, Time } from '@dorsal/epan';

/** The identifiers of well-known interfaces. */
export const UUIDS = {
  EPMv4: 'e1af8308-5d1f-11c9-91a4-08002b14a0fa',
  MGMT: 'afa8bd80-7d8a-11c9-bef4-08002b102989',
  SAMR: '12345778-1234-abcd-ef00-0123456789ac',
  LSARPC: '12345778-1234-abcd-ef00-0123456789ab',
  RPC_NETLOGON: '12345678-1234-abcd-ef00-01234567cffb',
  SPOOLSS: '12345678-1234-abcd-ef00-0123456789ab',
  SRVSVC: '4b324fc8-1670-01d3-1278-5a47bf6ee188',
  WKSSVC: '6bffd098-a112-3610-9833-46c3f87e345a',
  DRSUAPI: 'e3514235-4b06-11d1-ab04-00c04fc2dcd2',
  DSSETUP: '3919286a-b10c-11d0-9ba8-00c04fd92ef5',
  WINREG: '338cd001-2244-31f1-aaaa-900038001003',
  SVCCTL: '367abb81-9844-35f1-ad32-98f038001003',
  ATSVC: '1ff70682-0a51-30e8-076d-740be8cee98b',
  EVENTLOG: '82273fdc-e32a-18c3-3f78-827929dc23ea',
  NETDFS: '4fc742e0-4a10-11cf-8273-00aa004ae673',
  EFS: 'c681d488-d850-11d0-8c52-00c04fd90f7e',
  MAPI: 'a4f1db00-ca47-1067-b31f-00dd010662da',
  NSPI: 'f5cc5a18-4264-101a-8c59-08002b2f8426',
  IOXIDResolver: '99fcfec4-5260-101b-bbcb-00aa0021347a',
  ISystemActivator: '000001a0-0000-0000-c000-000000000046',
  IRemUnknown: '00000131-0000-0000-c000-000000000046',
  IRemUnknown2: '00000143-0000-0000-c000-000000000046',
  'PNIO (Device Interface)': 'dea00001-6c97-11d1-8271-00a02442df7d',
  'PNIO (Controller Interface)': 'dea00002-6c97-11d1-8271-00a02442df7d',
  'PNIO (Implicit Ar)': '00000000-0000-0000-0000-000000000000',
  '32bit NDR': '8a885d04-1ceb-11c9-9fe8-08002b104860',
  '64bit NDR': '71710533-beba-4937-8319-b5dbef9ccc36',
} as const;

const NAMES: ReadonlyMap<string, string> = new Map(Object.entries(UUIDS).map(([name, uuid]) => [uuid, name]));

export function knownName(uuid: string): string | undefined {
  return NAMES.get(uuid);
}

export function uuidName(uuid: string): string {
  return NAMES.get(uuid) ?? uuid;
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
