import { increment } from '../shared/collections.ts';
import { left } from '../shared/text.ts';
import { watchMessages } from '../shared/watch.ts';
import type { Statistic } from '../statistic.ts';

const RULE = '='.repeat(101);
const TYPE = 'dhcp.option.dhcp';
/** By the value of option 53, from 1. */
const TYPE_NAMES = [
  ...['Discover', 'Offer', 'Request', 'Decline', 'ACK', 'NAK', 'Release', 'Inform', 'Force Renew', 'Lease query'],
  ...['Lease Unassigned', 'Lease Unknown', 'Lease Active', 'Bulk Lease Query', 'Lease Query Done'],
  ...['Active LeaseQuery', 'Lease Query Status', 'TLS'],
];

/** `-z dhcp,stat`: messages by type. */
export const dhcpTypes: Statistic = {
  name: 'dhcp,stat',
  start(host, filter) {
    const messages = watchMessages(host, ['dhcp'], [TYPE]);
    const counts = new Map<number | undefined, number>();
    const rows = (): [string, number][] => TYPE_NAMES.map((name, index) => [name, counts.get(index + 1) ?? 0]);
    return {
      filter,
      packet() {
        for (const message of messages()) increment(counts, message.number(TYPE));
      },
      print(out) {
        out.line(`\n${RULE}\nDHCP (BOOTP) Statistics:\nFilter for statistics: ${filter}`);
        out.line('DHCP Message Type |Packets |\nDHCP Statistics');
        for (const [name, count] of rows()) out.line(`${left(name, 25)} |${count} |`);
        out.line(RULE);
      },
      table: () => ({ columns: ['type', 'packets'], rows: rows() }),
    };
  },
};
