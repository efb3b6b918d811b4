/** URIs, and the headers that hold them with a name and parameters. */
import { type Field, fields, string } from '@dorsal/epan';
import type { Span } from '../span.ts';
import { showNumber } from './e164.ts';

export type AddressFields = Readonly<Record<'name' | 'uri' | 'user' | 'host' | 'port' | 'param', Field<string>>>;

const UTF8 = { encoding: 'utf8' } as const;

function addressFields(
  prefix: string,
  uriName: string,
  titles: Readonly<Record<keyof AddressFields, string>>,
): AddressFields {
  return fields(prefix, {
    name: string(titles.name, { name: `${prefix}.display.info`, ...UTF8 }),
    uri: string(titles.uri, { name: uriName, ...UTF8 }),
    user: string(titles.user, UTF8),
    host: string(titles.host, UTF8),
    port: string(titles.port),
    param: string(titles.param, UTF8),
  });
}

function partTitles(whole: string): Record<'user' | 'host' | 'port', string> {
  return { user: `${whole} User Part`, host: `${whole} Host Part`, port: `${whole} Host Port` };
}

function party(key: string, header: string): AddressFields {
  const uri = `SIP ${key} address`;
  return addressFields(`sip.${key}`, `sip.${key}.addr`, {
    name: `SIP ${key} display info`,
    uri,
    ...partTitles(uri),
    param: `SIP ${header} URI parameter`,
  });
}

function identity(key: string): AddressFields {
  const whole = `SIP ${key.toUpperCase()}`;
  return addressFields(`sip.${key}`, `sip.${key}.addr`, {
    name: `${whole} display info`,
    uri: `${whole} Address`,
    ...partTitles(whole),
    param: `${whole} URI parameter`,
  });
}

function route(header: string): AddressFields {
  return addressFields(`sip.${header}`, `sip.${header}.uri`, {
    name: `${header} display info`,
    uri: `${header} URI`,
    ...partTitles(header),
    user: `${header} Userinfo`,
    param: `${header} URI parameter`,
  });
}

export const addresses = {
  request: addressFields('sip.r-uri', 'sip.r-uri', {
    name: 'Request-URI display info',
    uri: 'Request-URI',
    ...partTitles('Request-URI'),
    param: 'Request URI parameter',
  }),
  contact: addressFields('sip.contact', 'sip.contact.uri', {
    name: 'SIP C-URI display info',
    uri: 'Contact URI',
    ...partTitles('Contact URI'),
    param: 'Contact URI parameter',
  }),
  from: party('from', 'From'),
  to: party('to', 'To'),
  asserted: identity('pai'),
  preferred: identity('ppi'),
  missing: identity('pmiss'),
  consent: identity('tc'),
  route: route('Route'),
  recordRoute: route('Record-Route'),
  serviceRoute: route('Service-Route'),
  path: route('Path'),
};

export const anyAddress = fields('sip', { 'display.info': string('SIP Display info', { hidden: true, ...UTF8 }) });

function showHost(text: Span, f: AddressFields, withParameters: boolean): void {
  const [hostAndPort, ...parameters] = text.cut('?')[0].split(';');
  const colon = hostAndPort.text.indexOf(':', hostAndPort.text.indexOf(']') + 1);
  hostAndPort.slice(0, colon < 0 ? undefined : colon).show(f.host);
  if (colon >= 0) hostAndPort.slice(colon + 1).show(f.port);
  if (withParameters) for (const parameter of parameters) parameter.show(f.param);
}

/** Only `sip:` and `sips:` URIs are taken apart. */
export function showUri(uri: Span, f: AddressFields): void {
  uri.r.enter(uri.show(f.uri));
  const [scheme, rest] = uri.cut(':');
  if (rest && /^sips?$/i.test(scheme.text)) {
    const [user, host] = rest.cut('@');
    if (host) user.show(f.user);
    if (host && user.text.startsWith('+')) showNumber(user.slice(1));
    showHost(host ?? rest, f, f !== addresses.request);
  }
  uri.r.close();
}

/** Shows `"Name" <uri>` or a bare URI, and returns the parameters that follow it. */
export function showAddress(value: Span, f: AddressFields): Span[] {
  const open = value.find('<');
  if (open < 0) {
    const [uri, parameters] = value.cut(';');
    if (uri.text.includes(':')) showUri(uri.cut(',')[0].trim(), f);
    return parameters?.list(';') ?? [];
  }
  if (open > 0) {
    const name = value.slice(0, open);
    const shown = name.text.startsWith('"') ? name.trim() : name;
    shown.show(f.name);
    shown.show(anyAddress['display.info']);
  }
  const [uri, rest] = value.slice(open + 1).cut('>');
  showUri(uri, f);
  return rest?.list(';') ?? [];
}
