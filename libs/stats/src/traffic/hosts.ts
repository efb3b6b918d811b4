import { type Address, type AddressKind, printable } from '@dorsal/epan';
import { UsageError } from '@dorsal/system';
import { mapped } from '../shared/collections.ts';
import type { Statistic } from '../statistic.ts';

const KINDS: ReadonlyMap<string, AddressKind> = new Map([
  ['ip', 'ipv4'],
  ['ipv4', 'ipv4'],
  ['ipv6', 'ipv6'],
]);
const ADDRESS_WEIGHT = 100;

/** `-z hosts`: the names that the run has for addresses, as a hosts file. */
export const hosts: Statistic = {
  name: 'hosts',
  start({ session, source, room }, args) {
    const wanted = (args || 'ipv4,ipv6').split(',').map((word) => KINDS.get(word));
    if (wanted.includes(undefined)) throw new UsageError('invalid "-z hosts[,ip|ipv4|ipv6]" argument');
    function* known(): Generator<readonly [Address, string]> {
      for (const host of session.names.hosts()) if (wanted.includes(host[0].kind)) yield host;
    }
    const rows = (): Iterable<string[]> =>
      mapped(
        room.sorted(
          known(),
          ([one], [other]) => one.size - other.size || one.compare(other),
          ([, name]) => ADDRESS_WEIGHT + name.length,
        ),
        ([address, name]) => [address.toString(), name],
      );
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
