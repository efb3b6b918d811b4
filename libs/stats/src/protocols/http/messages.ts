import { watchMessages } from '../../shared/watch.ts';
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

/** Returns a function that lists some parts of each HTTP or SSDP message of the current packet. */
export function watchHttp<Wanted extends Part>(
  host: Host,
  ...parts: readonly Wanted[]
): () => Record<Wanted, string | undefined>[] {
  const messages = watchMessages(
    host,
    ['http', 'ssdp'],
    parts.map((part) => FIELDS[part]),
  );
  return () =>
    messages().map(
      (message) =>
        Object.fromEntries(parts.map((part) => [part, message.text(FIELDS[part])])) as Record<
          Wanted,
          string | undefined
        >,
    );
}

/** A mandatory request (RFC 2774) counts under its plain method. */
export function plainMethod(method: string): string {
  return method.replace(/^M-/, '');
}

export function isKnownStatus(name: string | undefined): name is string {
  return name !== undefined && !name.startsWith('Unknown');
}
