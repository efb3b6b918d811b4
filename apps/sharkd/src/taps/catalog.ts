import { Code, RpcError } from '../rpc/errors.ts';
import { objectKinds } from './objects.ts';
import { delayKinds, rtpKind, serviceTimeKinds, tableKinds, topicKinds } from './tables.ts';
import type { TapKind } from './tap-kind.ts';
import { expertKind, flowKinds, trafficKinds } from './traffic.ts';

/** As `info` groups them. */
export const TAP_FAMILIES: Readonly<Record<string, readonly TapKind[]>> = {
  stats: topicKinds,
  nstat: tableKinds,
  convs: trafficKinds,
  seqa: flowKinds,
  taps: [rtpKind, expertKind],
  eo: objectKinds,
  srt: serviceTimeKinds,
  rtd: delayKinds,
};

const CODES: ReadonlyMap<string, number> = new Map([
  ['stat', Code.statTap],
  ['seqa', Code.flowTap],
  ['conv', Code.conversationTap],
  ['endpt', Code.endpointTap],
  ['nstat', Code.tableTap],
  ['rtd', Code.delayTap],
  ['srt', Code.serviceTimeTap],
  ['eo', Code.objectTap],
]);

/** The code of a fault in naming or starting this tap. */
export function tapCode(name: string): number {
  return CODES.get(name.slice(0, Math.max(0, name.indexOf(':')))) ?? Code.tap;
}

export function findTap(name: string): { kind: TapKind; args: string } {
  const kind = Object.values(TAP_FAMILIES)
    .flat()
    .find((each) => name === each.name || (each.hasArguments && name.startsWith(`${each.name},`)));
  if (!kind) throw new RpcError(tapCode(name), `There is no tap "${name}"; "info" lists those that there are.`);
  return { kind, args: name.slice(kind.name.length + 1) };
}
