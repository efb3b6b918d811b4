import { milliseconds } from '../shared/text.ts';
import type { Topic } from '../shared/topic.ts';
import { countEach, topicTree } from '../shared/topic-tree.ts';
import { type Message, watchMessages } from '../shared/watch.ts';
import type { Statistic } from '../statistic.ts';

const SECTIONS = [
  ['no. of questions', 'dns.count.queries'],
  ['no. of answers', 'dns.count.answers'],
  ['no. of authorities', 'dns.count.auth_rr'],
  ['no. of additionals', 'dns.count.add_rr'],
] as const;
const FIELDS = [
  ...(['dns.flags', 'dns.flags.response', 'dns.flags.opcode', 'dns.flags.rcode'] as const),
  ...(['dns.qry.type', 'dns.qry.class', 'dns.qry.name.len', 'dns.count.labels'] as const),
  ...(['dns.time', 'dns.unsolicited', 'dns.retransmit_response'] as const),
  ...SECTIONS.map(([, field]) => field),
];
const LEVELS = ['1st Level', '2nd Level', '3rd Level', '4th Level or more'];
const RCODE_MASK = 0xf;

type DnsMessage = Message<(typeof FIELDS)[number]>;
type Count = (message: DnsMessage) => void;

function plantKinds(total: Topic): Count {
  const [direction, type, dnsClass, rcode, opcode] = ['Query/Response', 'Query Type', 'Class', 'rcode', 'opcodes'].map(
    (name) => total.child(name),
  );
  return (message) => {
    const name = (field: (typeof FIELDS)[number], noun: string, value = message.number(field) ?? 0): string =>
      message.label(field, value) ?? `Unknown ${noun} (${value})`;
    total.tick();
    direction.tickPath(message.number('dns.flags.response') ? 'Response' : 'Query');
    type.tickPath(name('dns.qry.type', 'packet type'));
    dnsClass.tickPath(name('dns.qry.class', 'class'));
    rcode.tickPath(name('dns.flags.rcode', 'rcode', (message.number('dns.flags') ?? 0) & RCODE_MASK));
    opcode.tickPath(name('dns.flags.opcode', 'opcode'));
  };
}

function plantQueries(queries: Topic): Count {
  const length = queries.child('Qname Len');
  const levels = LEVELS.map((name) => queries.child('Label Stats').child(name));
  return (message) => {
    length.measure(message.number('dns.qry.name.len') ?? 0);
    (levels[(message.number('dns.count.labels') ?? 0) - 1] ?? levels[levels.length - 1]).tick();
  };
}

function plantResponses(responses: Topic, service: Topic): Count {
  const sections = SECTIONS.map(([name, field]) => ({ topic: responses.child(name), field }));
  const unsolicited = service.child('no. of unsolicited responses');
  const repeated = service.child('no. of retransmissions');
  const times = service.child('request-response time (msec)');
  return (message) => {
    const time = message.time('dns.time');
    const isRepeat = message.has('dns.retransmit_response');
    for (const { topic, field } of sections) {
      topic.measure(message.number(field) ?? 0);
      // Wireshark counts a response to a known query twice here, and scripts that read the table allow for it.
      if (time || isRepeat) topic.measure(message.number(field) ?? 0);
    }
    if (isRepeat) repeated.tick();
    else if (time) times.measure(Math.fround(milliseconds(time)), 'fractions');
    else unsolicited.tick();
  };
}

/** `-z dns,tree`. */
export const dnsTree: Statistic = topicTree('dns', 'DNS', (root, host) => {
  const countKinds = plantKinds(root.child('Total Packets'));
  const size = root.child('Payload size');
  const countQuery = plantQueries(root.child('Query Stats'));
  const countResponse = plantResponses(root.child('Response Stats'), root.child('Service Stats'));
  return countEach(watchMessages(host, ['dns'], FIELDS), (message) => {
    countKinds(message);
    size.measure(message.root.length);
    if (message.number('dns.flags.response')) countResponse(message);
    else countQuery(message);
  });
});
