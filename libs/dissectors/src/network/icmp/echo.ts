/** Matches the echo requests and replies of ICMP and ICMPv6. */
import {
  double,
  expert,
  type Field,
  fields,
  frameNumber,
  none,
  type Packet,
  type Reader,
  Transactions,
} from '@dorsal/epan';

export interface EchoTitles {
  readonly responseIn: string;
  readonly responseTo: string;
  readonly time: string;
}

export class EchoMatcher {
  readonly fields: {
    resp_in: Field<number>;
    resp_to: Field<number>;
    resptime: Field<number>;
    no_resp: Field;
    resp_not_found: Field;
  };
  private readonly transactions: Transactions;
  private readonly version: string;

  constructor(version: string, titles: EchoTitles) {
    this.version = version;
    this.transactions = new Transactions(version.toLowerCase());
    this.fields = fields(version.toLowerCase(), {
      resp_in: frameNumber(titles.responseIn),
      resp_to: frameNumber(titles.responseTo),
      resptime: double(titles.time, { generated: true, format: (ms) => `${ms.toFixed(3)} ms` }),
      no_resp: none('No response seen', { generated: true }),
      resp_not_found: expert('warning', 'sequence', 'Response not found'),
    });
  }

  /** `r` is the whole message. */
  request(r: Reader, p: Packet): void {
    if (p.isQuoted) return;
    const f = this.fields;
    const responseFrame = this.transactions.request(p, keyOf(r), undefined).answeredIn(p);
    if (responseFrame !== 0) {
      r.add(f.resp_in, responseFrame);
      p.info?.append(` (reply in ${responseFrame})`);
    } else if (p.isSecondPass) {
      const message =
        this.version === 'ICMP'
          ? 'No response seen to ICMP request'
          : `No response seen to ICMPv6 request in frame ${p.number}`;
      r.expert(f.resp_not_found, r.add(f.no_resp, undefined), message);
      p.info?.append(' (no response found!)');
    }
  }

  reply(r: Reader, p: Packet): void {
    const request = p.isQuoted ? undefined : this.transactions.response(p, keyOf(r));
    if (!request) return;
    this.transactions.forget(p, keyOf(r));
    const elapsed = p.time.minus(request.requestTime);
    r.add(this.fields.resp_to, request.requestFrame);
    r.add(this.fields.resptime, elapsed.seconds * 1000 + elapsed.nanoseconds / 1e6);
    p.info?.append(` (request in ${request.requestFrame})`);
  }
}

/** The identifier, the sequence number, and the checksum less the type's part in it, which stands for the data. */
function keyOf(r: Reader): number {
  return ((r.u16At(2) + r.u16At(0)) % 0xffff) * 2 ** 32 + r.u32At(4);
}
