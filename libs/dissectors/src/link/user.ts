import {
  ANY_PROTOCOL,
  expert,
  fields,
  type Packet,
  pref,
  preferences,
  protocol,
  type Reader,
  span,
} from '@dorsal/epan';

const FIRST_ENCAP = 45;
const FIRST_LINK_TYPE = 147;
const COUNT = 16;

const f = fields('user_dlt', { not_handled: expert('warning', 'undecoded', 'The user link type has no protocol') });
const prefs = preferences('user_dlt', {
  user_dlts: pref.table('The protocols of the user link types', [
    'Link type',
    'Payload',
    'Header size',
    'Header',
    'Trailer size',
    'Trailer',
  ]),
});

function handOver(r: Reader, p: Packet, role: string, name: string): void {
  const slot = p.session.registry.slots.get(name);
  if (slot) p.root?.append(`, ${role}: ${name} (${slot.protocol.title})`);
  else if (name !== '') p.session.warn(`The table of user link types names the protocol "${name}", which we lack.`);
  if (!p.dispatcher.offer(slot, r, undefined)) p.call('data', r);
}

/** Link types 147 to 162, which the user fills in: a payload, and optionally a header and a trailer. */
export const userLink = protocol({
  name: 'user_dlt',
  title: 'DLT User',
  fields: f,
  preferences: prefs,
  joins: { wtap_encap: span(FIRST_ENCAP, FIRST_ENCAP + COUNT - 1) },
  calls: ['data', ANY_PROTOCOL],
  dissect(r, p) {
    const type = p.record.encap - FIRST_ENCAP + FIRST_LINK_TYPE;
    const row = p.preference(prefs.user_dlts).find(([name]) => name.includes(`DLT=${type}`));
    if (!row) {
      const message = `User encapsulation not handled: DLT=${type}, check your Preferences->Protocols->DLT_USER`;
      r.expert(f.not_handled, p.root?.setLabel(message), message);
      p.call('data', r);
      return;
    }
    const [, payload = '', headerSize, header = '', trailerSize, trailer = ''] = row;
    const [before, after] = [Number(headerSize) || 0, Number(trailerSize) || 0];
    p.root?.setLabel(`DLT: ${type}`);
    if (before > 0) handOver(r.take(before), p, 'Header', header);
    handOver(r.take(r.remaining - after), p, 'Payload', payload);
    if (after > 0) handOver(r, p, 'Trailer', trailer);
  },
});
