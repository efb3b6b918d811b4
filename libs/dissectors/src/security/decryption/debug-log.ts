/** The log of `tls.debug_file` and `dtls.debug_file`: what became of each session's keys. It holds no secret. */
import { appendFileSync, writeFileSync } from 'node:fs';
import { type Environment, type Packet, Preference } from '@dorsal/epan';
import { describeError, STDERR } from '@dorsal/system';
import type { Negotiation } from '../tls/negotiation.ts';

const STANDARD_ERROR = '-';
const NOTE_WEIGHT = 128;

function write(session: Environment, path: string, text: string, put: typeof appendFileSync): void {
  try {
    put(path === STANDARD_ERROR ? STDERR : path, text);
  } catch (error) {
    session.warn(`The decryption log "${path}" could not be written: ${describeError(error)}.`);
  }
}

class LogPreference extends Preference<string> {
  private readonly protocol: string;

  constructor(protocol: string) {
    super('file', 'Log of what was decrypted, and why not; - for standard error', '');
    this.protocol = protocol;
  }

  override set(session: Environment, path: string): void {
    super.set(session, path);
    if (path === '') return;
    write(session, path, '', writeFileSync);
    // Otherwise a run that prints nothing of the protocol would skip it, and the log stay empty.
    session.demand.field(this.protocol);
  }
}

export const tlsLog: Preference<string> = new LogPreference('tls');
export const dtlsLog: Preference<string> = new LogPreference('dtls');

export function isLogged(p: Packet, { isDatagram }: Negotiation): boolean {
  return p.preference(isDatagram ? dtlsLog : tlsLog) !== '' && !p.isSecondPass;
}

/** Writes a line about a session, unless it has had that one already. */
export function note(p: Packet, session: Negotiation, text: string): void {
  if (!isLogged(p, session) || session.notes?.has(text)) return;
  session.notes = (session.notes ?? new Set<string>()).add(text);
  session.flow.charge(NOTE_WEIGHT);
  const line = `frame ${p.number}, ${p.src} port ${p.srcPort} to ${p.dst} port ${p.dstPort}: ${text}\n`;
  write(p.session, p.preference(session.isDatagram ? dtlsLog : tlsLog), line, appendFileSync);
}
