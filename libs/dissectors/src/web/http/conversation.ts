/** What the messages of a connection know of each other. */
import {
  type Field,
  groupState,
  outcome,
  type Packet,
  portable,
  type Reader,
  type Subject,
  type Time,
} from '@dorsal/epan';
import { exchangeFields as f } from './fields.ts';
import type { Head } from './head.ts';
import type { StartLine } from './start-line.ts';
import { hasNoContent, isSuccess, Status } from './status.ts';

const PORTS = 0x10000;
const responses = outcome('http.response', { isRemark: true });
const nextRequests = outcome('http.next_request', { isRemark: true });
const nextResponses = outcome('http.next_response', { isRemark: true });
const totals = outcome('http.exchanges', { isRemark: true });

/** A request and its response. Frames are 0 until they are seen. */
class Exchange {
  readonly number: number;
  readonly previousRequest: number;
  readonly previousResponse: number;
  readonly subject: Subject | undefined;
  request = 0;
  response = 0;
  requestTime: Time | undefined = undefined;

  constructor(p: Packet, previous: Exchange | undefined) {
    this.number = (previous?.number ?? 0) + 1;
    this.previousRequest = previous?.request ?? 0;
    this.previousResponse = previous?.response ?? 0;
    // The port tells it from an exchange of the same number in a tunnel.
    this.subject = p.subject(this.number * PORTS + (p.flow?.dstPort ?? 0));
  }
}

/** What a connection carries once it has left HTTP. */
export type Successor =
  | { readonly kind: 'tunnel'; readonly host: string; readonly port: number; readonly proxyPort: number }
  | ({ readonly kind: 'upgrade'; readonly token: string } & Negotiated);

/** What the protocols of the `http.upgrade` table are passed. */
export interface Negotiated {
  readonly protocol: string | undefined;
  readonly extensions: string | undefined;
}

declare module '@dorsal/epan' {
  interface TableData {
    'http.upgrade': Negotiated;
  }
}

function fullUri(scheme: string, method: string, host: string, uri: string): string {
  return method === 'CONNECT' || /^https?:\/\//i.test(uri) ? uri : `${scheme}://${host.trim()}${uri}`;
}

function showFrame(r: Reader, field: Field<number>, frame: number | undefined): void {
  if (frame) r.add(field, frame);
}

export class Conversation {
  /** A request was seen, so that stray bytes are taken for the rest of a message. */
  isHttp = false;
  successor: Successor | undefined = undefined;
  /** Of the latest request. All but the method are kept only if they are needed. */
  method = '';
  uri = '';
  host = '';
  private fullUri = '';
  /** Of the first exchange, and of the one before the latest. */
  private first: Subject | undefined = undefined;
  private previous: Subject | undefined = undefined;
  private latest: Exchange | undefined = undefined;

  showRequest(r: Reader, p: Packet, start: StartLine, head: Head, scheme: string): void {
    const host = head.value('host');
    this.host = host ?? this.host;
    this.uri = start.uri(r);
    this.fullUri = host === undefined ? this.uri : fullUri(scheme, start.method, host, this.uri);
    if (host !== undefined && this.uri !== '') r.add(f['request.full_uri'], this.fullUri);
    if (start.kind === 'notification') {
      r.add(f.notification, true);
      return;
    }
    const exchange = this.open(p);
    exchange.request = p.number;
    exchange.requestTime = p.time;
    nextRequests.set(p, this.previous, p.number);
    r.add(f.request, true);
    this.showNumber(r, p, f.request_number, 'request', exchange);
    showFrame(r, f.prev_request_in, exchange.previousRequest);
    showFrame(r, f.response_in, responses.get(p, exchange.subject));
    showFrame(r, f.next_request_in, nextRequests.get(p, exchange.subject));
  }

  showResponse(r: Reader, p: Packet): void {
    const exchange = this.latest?.response === 0 ? this.latest : this.open(p);
    exchange.response = p.number;
    responses.set(p, exchange.subject, p.number);
    nextResponses.set(p, this.previous, p.number);
    r.add(f.response, true);
    this.showNumber(r, p, f.response_number, 'response', exchange);
    if (exchange.requestTime) r.add(f.time, p.time.minus(exchange.requestTime));
    showFrame(r, f.prev_request_in, exchange.previousRequest);
    showFrame(r, f.prev_response_in, exchange.previousResponse);
    showFrame(r, f.request_in, exchange.request);
    showFrame(r, f.next_request_in, nextRequests.get(p, exchange.subject));
    showFrame(r, f.next_response_in, nextResponses.get(p, exchange.subject));
    if (this.fullUri !== '') r.add(f['response_for.uri'], this.fullUri);
  }

  /** Notes whether a response ends HTTP on this connection. */
  noteSuccessor(p: Packet, status: number, head: Head): void {
    if (status === Status.switchingProtocols && head.has('upgrade')) {
      this.successor = {
        kind: 'upgrade',
        token: head.value('upgrade')?.trim().toLowerCase() ?? '',
        protocol: head.value('sec-websocket-protocol'),
        extensions: head.value('sec-websocket-extensions'),
      };
    } else if (this.opensTunnel(status)) {
      const [, host = this.uri, port = 0] = /^(.*):(\d+)$/.exec(this.uri) ?? [];
      this.successor = { kind: 'tunnel', host, port: Number(port) & 0xffff, proxyPort: p.srcPort };
    }
  }

  /** Whether a response with this status can have a body: RFC 9112, section 6.3. */
  allowsBody(status: number): boolean {
    return !(hasNoContent(status) || this.method === 'HEAD' || this.opensTunnel(status));
  }

  private opensTunnel(status: number): boolean {
    return this.method === 'CONNECT' && isSuccess(status);
  }

  private open(p: Packet): Exchange {
    this.previous = this.latest?.subject;
    this.latest = new Exchange(p, this.latest);
    this.first ??= this.latest.subject;
    totals.set(p, this.first, this.latest.number);
    return this.latest;
  }

  private showNumber(r: Reader, p: Packet, field: Field<number>, noun: string, { number }: Exchange): void {
    r.add(field, number)?.setLabel(`HTTP ${noun} ${number}/${totals.get(p, this.first) ?? number}`);
  }
}

export const conversations = groupState('http', () => new Conversation(), 640);

portable('http', { Conversation, Exchange });
