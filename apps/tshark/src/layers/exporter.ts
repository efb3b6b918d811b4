/** The option `-U`. */
import type { Packet, Session } from '@dorsal/epan';
import { CaptureRecord, type CaptureWriter, Encap, InterfaceOption, newInterface, textOption } from '@dorsal/wiretap';
import { applicationMessages, networkPayloads, packetsOf, type Tap, transportPayloads } from './taps.ts';

const NANOSECONDS = 9;

export const EXPORTED_LAYERS: ReadonlyMap<string, { readonly tap: Tap; readonly encap: number }> = new Map([
  ['Ethernet', { tap: packetsOf('eth'), encap: Encap.ether }],
  ['IP', { tap: packetsOf('ip', 'ipv6'), encap: Encap.rawip }],
  ['OSI layer 3', { tap: networkPayloads, encap: Encap.upperPdu }],
  ['OSI layer 4', { tap: transportPayloads, encap: Encap.upperPdu }],
  ['OSI layer 7', { tap: applicationMessages, encap: Encap.upperPdu }],
]);

/** A series opens its next file only after the packet that goes in it has been dissected, so its files share a tap. */
const started = new WeakMap<Session, ReturnType<Tap>>();

export function startTap(session: Session, name: string): ReturnType<Tap> {
  const pdusOf = started.get(session) ?? EXPORTED_LAYERS.get(name)?.tap(session) ?? (() => []);
  started.set(session, pdusOf);
  return pdusOf;
}

export function layerExporter(writer: CaptureWriter, session: Session, name: string): (p: Packet) => void {
  const pdusOf = startTap(session, name);
  const encap = EXPORTED_LAYERS.get(name)?.encap ?? Encap.unknown;
  const link = newInterface(encap, NANOSECONDS);
  writer.addInterface({
    ...link,
    options: [textOption(InterfaceOption.name, 'Fake IF, PDU->Export'), ...link.options],
  });
  const exported = new CaptureRecord();
  return (p) => {
    const { seconds, nanoseconds } = p.record;
    for (const { bytes, missing = 0 } of pdusOf(p)) {
      exported.setBytes(bytes);
      const length = bytes.length + missing;
      writer.write(Object.assign(exported, { seconds, nanoseconds, precision: NANOSECONDS, encap, length }));
    }
  };
}
