/** What a run needs of TCP. Most want little, and a segment is the commonest packet there is. */
import { type Field, interest, listFields, messageFields, type Packet, planState } from '@dorsal/epan';
import { PayloadDemand, type PortRouting } from '../ports.ts';
import { acceleratorFields } from './accelerator-options.ts';
import { checksumFields, connectionFields, ecnFields, f, flagFields, streamFields } from './fields.ts';
import { optionFields } from './option-fields.ts';
import { anyOption } from './options.ts';
import { prefs } from './preferences.ts';
import { reassemblyFields } from './reassembly.ts';
import { analysisFields, anyAnalysis, anyOfUnacked } from './show-analysis.ts';

export const ROUTING: PortRouting = { table: 'tcp.port', heuristics: 'tcp' };
export const TABLES = [
  f,
  streamFields,
  flagFields,
  ecnFields,
  connectionFields,
  checksumFields,
  optionFields,
  acceleratorFields,
  analysisFields,
  reassemblyFields,
  messageFields,
];

const anyState = interest(streamFields, connectionFields, ecnFields, analysisFields, optionFields, acceleratorFields);
/** What is known once the connection has been found. */
const BASICS: readonly Field[] = [f.srcport, f.dstport, f.port, streamFields.stream, streamFields.hop];
const anyDetail = interest(...listFields(TABLES).filter((field) => !BASICS.includes(field)));
const anyOfHeader = interest(...anyDetail.fields.filter((field) => !anyAnalysis.fields.includes(field)));
const anyTime = interest(streamFields.time_relative, streamFields.time_delta);

export class Needs {
  readonly payload: PayloadDemand;
  /** Whatever the payload, the connection must be followed. */
  readonly connection: boolean;
  /** Whatever the payload, there is more to do than to find the connection. */
  readonly detail: boolean;
  /** Fields of the header, or its checksum. */
  readonly header: boolean;
  /** The options, for their fields or another protocol's. */
  readonly options: boolean;
  readonly analysis: boolean;
  /** The analysis must remember each segment until it is acknowledged. */
  readonly unacked: boolean;
  readonly times: boolean;
  readonly keepsTimes: boolean;

  constructor(p: Packet) {
    const feedsOptions = p.dispatcher.table('tcp.option').live;
    this.payload = new PayloadDemand(p, ROUTING, p.preference(prefs.try_heuristic_first));
    this.connection = feedsOptions || p.keepsStateFor(anyState);
    this.detail = feedsOptions || p.keepsStateFor(anyDetail);
    this.header = p.wantsAny(anyOfHeader) || p.preference(prefs.check_checksum);
    this.options = feedsOptions || p.wantsAny(anyOption);
    this.analysis = p.keepsStateFor(anyAnalysis);
    this.unacked = p.keepsStateFor(anyOfUnacked);
    this.keepsTimes = p.keepsStateFor(anyTime);
    this.times = p.wantsAny(anyTime) && p.preference(prefs.calculate_timestamps);
  }
}

export const needsOfRun = planState((p) => new Needs(p));
