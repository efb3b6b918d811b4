import { count } from '@dorsal/epan';

/** What the first line and the headers of a message say. */
export class SipMessage {
  /** Empty in a response. */
  method = '';
  /** 0 in a request. */
  status = 0;
  callId: string | undefined = undefined;
  sequence: number | undefined = undefined;
  sequenceMethod = '';
  isInDialog = false;
  contentType = '';
  contentLength: number | undefined = undefined;
  expires: number | undefined = undefined;
  hasWildcardContact = false;
  /** The `expires` parameter of each contact. */
  readonly contactLifetimes: (number | undefined)[] = [];

  get isSuccess(): boolean {
    return this.status >= 200 && this.status < 300;
  }

  /** What the Info column says after the first line. */
  get remarks(): string {
    if (this.method === 'INVITE') return this.isInDialog ? ', in-dialog' : '';
    if (this.method === 'REGISTER') return `  ${this.askedBindings()}`;
    if (!this.isSuccess || this.sequenceMethod === '') return '';
    return ` (${this.sequenceMethod})${this.sequenceMethod === 'REGISTER' ? `  ${this.grantedBindings()}` : ''}`;
  }

  private countBindings(): { removed: number; kept: number } {
    const removed = this.contactLifetimes.filter((lifetime) => (lifetime ?? this.expires) === 0).length;
    return { removed, kept: this.contactLifetimes.length - removed };
  }

  private askedBindings(): string {
    if (this.hasWildcardContact && this.expires === 0) return '(remove all bindings)';
    const { removed, kept } = this.countBindings();
    if (removed === 0) return kept === 0 ? '(fetch bindings)' : `(${count(kept, 'binding')})`;
    return `(remove ${count(removed, 'binding')})${kept > 0 ? ` (add ${count(kept, 'binding')})` : ''}`;
  }

  private grantedBindings(): string {
    const { removed, kept } = this.countBindings();
    if (removed === 0) return `(${count(kept, 'binding')})`;
    return `(removed ${count(removed, 'binding')})${kept > 0 ? ` (${count(kept, 'binding')} kept)` : ''}`;
  }
}
