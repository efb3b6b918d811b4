import type { Address } from '@dorsal/epan';
import { base64Of } from '@dorsal/output';
import { substreamIn } from '@dorsal/query';
import { FOLLOWED, type Followed, Follower, mapped, printedName } from '@dorsal/stats';
import { Code, RpcError, withCode } from '../rpc/errors.ts';
import { index, required, text } from '../rpc/parameters.ts';
import { feed, newHost } from '../taps/tap-kind.ts';
import { method } from './method.ts';

/** By the names that clients use. */
export const FOLLOWERS: ReadonlyMap<string, Followed> = new Map(
  (Object.keys(FOLLOWED) as Followed[]).sort().map((protocol) => [protocol.toUpperCase(), protocol]),
);

export const follow = method(
  { follow: required(text), filter: required(text), sub_stream: index },
  (workspace, { follow: name, filter, sub_stream }) => {
    const protocol = FOLLOWERS.get(name);
    if (!protocol) throw new RpcError(Code.follower, `"${name}" is not one of ${[...FOLLOWERS.keys()].join(', ')}.`);
    const { substream: field } = FOLLOWED[protocol];
    if (sub_stream !== undefined && !field) throw new RpcError(Code.request, `${name} has no "sub_stream".`);
    const selection = withCode(Code.followFilter, () => workspace.select(filter));
    const { view, host } = newHost(workspace);
    const substream = sub_stream ?? substreamIn(filter, field);
    const follower = new Follower(host, protocol, {
      mode: 'raw',
      target: undefined,
      substream,
      first: 1,
      last: Infinity,
    });
    feed(view, [follower], selection);
    const { chunks, ends, hasLeftOut } = follower;
    const [client, server] = ends;
    const nameOf = (address: Address): string =>
      address.kind === 'none' ? 'NONE' : printedName(host.session, address);
    const portOf = (port: number): string => `${host.session.names.port(FOLLOWED[protocol].transport, port) ?? port}`;
    const payloads = mapped(chunks, ({ heading: { frame, peer }, parts }) => ({
      n: frame,
      d: base64Of(parts()),
      s: peer || undefined,
    }));
    // Each end's count is of the bytes that were sent to it.
    const [toServer, toClient] = chunks.offsets;
    return {
      shost: nameOf(server.address),
      sport: portOf(server.port),
      sbytes: toServer,
      chost: nameOf(client.address),
      cport: portOf(client.port),
      cbytes: toClient,
      payloads: toServer + toClient > 0 ? payloads : undefined,
      warning: hasLeftOut ? 'The filter selects several connections, and only the first was followed.' : undefined,
    };
  },
);
