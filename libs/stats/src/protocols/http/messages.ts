import { watchEvent, watchMessages } from '../../shared/watch.ts';
import type { Host } from '../../statistic.ts';

const FIELDS = {
  method: 'http.request.method',
  host: 'http.host',
  uri: 'http.request.uri',
  fullUri: 'http.request.full_uri',
  referer: 'http.referer',
  status: 'http.response.code',
  statusName: 'http.response.code.desc',
  location: 'http.location',
  requestedUri: 'http.response_for.uri',
} as const;

type Part = keyof typeof FIELDS;

type Parts<Wanted extends Part> = Partial<Record<Wanted, string>>;

/**
 * Returns a function that lists some parts of each HTTP or SSDP message of the current packet. As in Wireshark, stray
 * text on an HTTP port is a message with no parts.
 */
export function watchHttp<Wanted extends Part>(host: Host, ...parts: readonly Wanted[]): () => Parts<Wanted>[] {
  const names = parts.map((part) => FIELDS[part]);
  const messages = watchMessages(host, ['http', 'ssdp'], names);
  const strays = watchEvent(host, 'http.stray_text');
  return () => {
    const list = messages().map(
      (message) => Object.fromEntries(parts.map((part) => [part, message.text(FIELDS[part])])) as Parts<Wanted>,
    );
    strays(() => list.push({}));
    return list;
  };
}

/** A mandatory request (RFC 2774) counts under its plain method. */
export function plainMethod(method: string): string {
  return method.replace(/^M-/, '');
}

export function isKnownStatus(name: string | undefined): name is string {
  return name !== undefined && !name.startsWith('Unknown');
}
