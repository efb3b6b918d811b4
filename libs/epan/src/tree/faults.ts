/** Why a layer stopped early. Not an Error: damaged packets are common, and a stack trace is costly. */
export class Fault {
  readonly kind: 'truncated' | 'malformed' | 'unreassembled';

  constructor(kind: Fault['kind']) {
    this.kind = kind;
  }
}

/** The bytes were on the wire, but the snapshot length cut them off. */
export const TRUNCATED: Fault = new Fault('truncated');
/** The packet contradicts itself. A dissector may throw this too. */
export const MALFORMED: Fault = new Fault('malformed');
/** The bytes are in a later fragment. */
export const UNREASSEMBLED: Fault = new Fault('unreassembled');
