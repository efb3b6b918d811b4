import type { Topic } from '../../shared/topic.ts';
import { countEach, topicTree } from '../../shared/topic-tree.ts';
import type { Statistic } from '../../statistic.ts';
import { watchHttp } from './messages.ts';

/** A longer chain starts again at the top. */
const LONGEST_CHAIN = 256;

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
  const newest = new Map<string, Topic>();
  const link = (from: string, to: string | undefined): void => {
    if (to === undefined) return;
    const known = newest.get(from);
    const origin = known && known.depth < LONGEST_CHAIN ? known : all.child(from);
    newest.set(from, origin.tick());
    newest.set(to, origin.child(to).tick());
    for (let topic: Topic | undefined = origin; topic?.parent; topic = topic.parent) topic.tick();
  };
  const messages = watchHttp(host, 'fullUri', 'referer', 'location', 'requestedUri');
  return countEach(messages, ({ fullUri, referer, location, requestedUri }) => {
    const base = requestedUri ?? fullUri;
    if (base !== undefined && location !== undefined) link(base, resolve(base, location));
    if (referer !== undefined) link(referer, fullUri);
  });
});
