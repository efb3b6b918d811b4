/** Builds HTTP/1 messages for tests. */
import { dissectOne, join, type Part, tcpFlow } from '../../testing/index.ts';

export const message = (line: string, headers: string[], body: Part = '') =>
  join([line, ...headers, '', ''].join('\r\n'), body);

export const get = (uri: string, ...headers: string[]) => message(`GET ${uri} HTTP/1.1`, ['Host: a.test', ...headers]);

export const response = (type: string, body: Part, ...headers: string[]) =>
  message('HTTP/1.1 200 OK', [`Content-Type: ${type}`, `Content-Length: ${join(body).length}`, ...headers], body);

export const chunked = (...parts: Part[]) =>
  join(...[...parts, ''].map((part) => join(`${join(part).length.toString(16)}\r\n`, part, '\r\n')));

/** Dissects a response with this body. */
export const dissectBody = (type: string, ...parts: Part[]) =>
  dissectOne(tcpFlow(80).server(response(type, join(...parts))));
