import type { Topic } from '../../shared/topic.ts';
import { countEach, topicTree } from '../../shared/topic-tree.ts';
import type { Statistic } from '../../statistic.ts';
import { watchHttp } from './messages.ts';

/** A longer chain starts again at the top. */
const LONGEST_CHAIN = 256;
const WAY_WEIGHT = 80;

/** Where a redirection leads, spelled as the server spelled it. */
function resolve(base: string, location: string): string | undefined {
  if (location.includes('://')) return location;
  const parts = /^([^:]+:)(\/\/[^/?#]*)([^?#]*)([^#]*)/.exec(base);
  if (!parts) return undefined;
  const [, scheme, authority, path, query] = parts;
  if (location.startsWith('//')) return scheme + location;
  if (location.startsWith('/')) return scheme + authority + location;
  if (location.startsWith('?')) return scheme + authority + path + location;
  if (location === '' || location.startsWith('#')) return scheme + authority + path + query + location;
  return `${scheme}${authority}${path.slice(0, Math.max(0, path.lastIndexOf('/')))}/${location}`;
}

/** `-z http_seq,tree`: each URI beneath the one that referred or redirected to it. */
export const httpSequences: Statistic = topicTree('http_seq', 'HTTP/Request Sequences', (root, host) => {
  const all = root.child('HTTP Request Sequences');
  // Topics may leave memory, so they are remembered by their ids, and found again from the top.
  const newest = host.room.map<string, number>();
  const ways = host.room.map<number, readonly [parentId: number, uri: string]>(([, uri]) => WAY_WEIGHT + uri.length);
  const topicOf = (id: number): Topic => {
    const way = ways.get(id);
    return way ? topicOf(way[0]).child(way[1]) : all;
  };
  const visit = (topic: Topic): void => {
    const { id, parentId, name } = topic.tick().tally;
    ways.set(id, [parentId, name]);
    newest.set(name, id);
  };
  const link = (from: string, to: string | undefined): void => {
    if (to === undefined) return;
    const id = newest.get(from);
    const known = id === undefined ? undefined : topicOf(id);
    const origin = known && known.depth < LONGEST_CHAIN ? known : all.child(from);
    visit(origin);
    visit(origin.child(to));
    for (let topic: Topic | undefined = origin; topic?.parent; topic = topic.parent) topic.tick();
  };
  const messages = watchHttp(host, 'fullUri', 'referer', 'location', 'requestedUri');
  return countEach(messages, ({ fullUri, referer, location, requestedUri }) => {
    const base = requestedUri ?? fullUri;
    if (base !== undefined && location !== undefined) link(base, resolve(base, location));
    if (referer !== undefined) link(referer, fullUri);
  });
});
