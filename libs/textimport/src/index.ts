export { parseIpv4, parseIpv6 } from './headers/address.ts';
export type { DummyHeaders } from './headers/headers.ts';
export type { Pair } from './headers/layer.ts';
export { IP_PROTOCOLS, type Transport } from './headers/transport.ts';
export * from './import.ts';
export { compilePattern, hasGroup } from './regex/pattern.ts';
export { checkTimeFormat } from './time/reader.ts';
export type { DataBase, ImportListener, ImportOptions, ImportSummary, OffsetBase } from './types.ts';
