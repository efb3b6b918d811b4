import { UsageError } from '@dorsal/system';

/** An address may have a zone, and may be IPv4 in IPv6's spelling; neither is on the wire. */
const END = String.raw`(?:::ffff:(?=\d+\.))?([\da-f:.]+)(?:%\S+)? (\d{1,5})`;
const CONNECTION = new RegExp(`^${END} ${END}$`, 'i');

/** The capture filter that leaves out the connection that SSH_CONNECTION describes; none outside an SSH session. */
export function sshExclusion(connection: string | undefined): string | undefined {
  if (!connection) return undefined;
  const match = CONNECTION.exec(connection.trim());
  if (!match) throw new UsageError(`SSH_CONNECTION should be two addresses, each with its port, not "${connection}".`);
  const [client, server] = [match.slice(1, 3), match.slice(3)];
  const way = ([from, fromPort]: string[], [to, toPort]: string[]): string =>
    `(src host ${from} and tcp src port ${fromPort} and dst host ${to} and tcp dst port ${toPort})`;
  return `not (${way(client, server)} or ${way(server, client)})`;
}
