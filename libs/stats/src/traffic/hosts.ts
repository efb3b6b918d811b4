import { type AddressKind, printable } from '@dorsal/epan';
import { UsageError } from '@dorsal/system';
import type { Statistic } from '../statistic.ts';

const KINDS: ReadonlyMap<string, AddressKind> = new Map([
  ['ip', 'ipv4'],
  ['ipv4', 'ipv4'],
  ['ipv6', 'ipv6'],
]);

/** `-z hosts`: the names that the run has for addresses, as a hosts file. */
export const hosts: Statistic = {
  name: 'hosts',
  start({ session, source }, args) {
    const wanted = (args || 'ipv4,ipv6').split(',').map((word) => KINDS.get(word));
    if (wanted.includes(undefined)) throw new UsageError('invalid "-z hosts[,ip|ipv4|ipv6]" argument');
    const rows = (): string[][] =>
      [...session.names.hosts()]
        .filter(([address]) => wanted.includes(address.kind))
        .sort(([one], [other]) => one.size - other.size || one.compare(other))
        .map(([address, name]) => [address.toString(), name]);
    return {
      packet() {},
      print(out) {
        out.line(`# TShark hosts output\n#\n# Host data gathered from ${source}\n`);
        for (const [address, name] of rows()) out.line(`${address}\t${printable(name)}`);
      },
      table: () => ({ columns: ['address', 'name'], rows: rows() }),
    };
  },
};
