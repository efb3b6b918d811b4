import { fields, flag, protocol, u8, u16 } from '@dorsal/epan';
import { numbered } from '../../shared/steps.ts';

const DIGITS = ['Zero', 'One', 'Two', 'Three', 'Four', 'Five', 'Six', 'Seven', 'Eight', 'Nine'];
const END = 0x80;

const EVENTS: Record<number, string> = {
  ...numbered(0, ...DIGITS.map((name, digit) => `DTMF ${name} ${digit}`)),
  ...numbered(10, 'DTMF Star *', 'DTMF Pound #', 'DTMF A', 'DTMF B', 'DTMF C', 'DTMF D', 'Flash'),
  ...numbered(32, 'Fax ANS', 'Fax /ANS', 'Fax ANSam', 'Fax /ANSam', 'Fax CNG'),
};

const f = fields('rtpevent', {
  event_id: u8('Event ID', { labels: EVENTS }),
  end_of_event: flag('End of Event', END),
  reserved: flag('Reserved', 0x40),
  volume: u8('Volume', { mask: 0x3f }),
  duration: u16('Event Duration'),
});

/** Telephone events in RTP, RFC 4733. */
export const rtpevent = protocol({
  name: 'rtpevent',
  title: 'RFC 2833 RTP Event',
  column: 'RTP EVENT',
  fields: f,
  joins: { 'rtp.pt': [100, 101], rtp_dyn_payload_type: ['telephone-event'] },
  dissect(r, p) {
    const id = r.read(f.event_id);
    p.info?.set(`Payload type=RTP Event, ${EVENTS[id] ?? `Unknown (${id})`}`);
    if (r.showBits(f.end_of_event, f.reserved, f.volume) & END) p.info?.append(' (end)');
    r.show(f.duration);
  },
});
