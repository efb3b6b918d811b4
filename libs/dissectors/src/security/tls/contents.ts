/** The records other than handshakes that TLS and DTLS read alike. */
import type { Reader } from '@dorsal/epan';
import { ALERT_LEVELS, ALERTS, SHORT_VERSIONS } from './labels.ts';
import { type Context, isFromServer } from './session.ts';

const HEARTBEAT_TYPES: Readonly<Record<number, string>> = { 1: 'Request', 2: 'Response' };
const HEARTBEAT_HEADER = 3;
const LEAST_PADDING = 16;
const ALERT_SIZE = 2;

export function versionName({ session }: Context, version: number = session.version): string {
  return SHORT_VERSIONS[version] ?? (session.isDatagram ? 'DTLS' : 'SSL');
}

/** Labels the record that is open, and says the same in the Info column. */
function describe(r: Reader, c: Context, text: string, prefix: string = ''): void {
  c.p.info?.add(', ', text);
  r.parent?.setLabel(`${versionName(c)} Record Layer: ${prefix}${text}`);
}

export function showChangeCipherSpec(r: Reader, c: Context): void {
  const { f, session } = c;
  describe(r, c, 'Change Cipher Spec', 'Change Cipher Spec Protocol: ');
  const item = r.show(f.change_cipher_spec, 1);
  // TLS 1.3 sends this only to please middleboxes.
  if (session.isTls13) return;
  session.senders[c.direction].hasChangedCipher = true;
  if (session.isResumed && isFromServer(c)) r.expert(f.resumed, item);
  session.keys?.onChangeCipherSpec(c.p, isFromServer(c));
}

export function showAlert(r: Reader, c: Context): void {
  const { f } = c;
  const level = r.length === ALERT_SIZE ? ALERT_LEVELS[r.u8At(0)] : undefined;
  const description = level && ALERTS[r.u8At(1)];
  describe(r, c, description ? `Alert (Level: ${level}, Description: ${description})` : 'Encrypted Alert');
  const item = r.open(f.alert_message, r.length);
  if (description) r.showAll(f['alert_message.level'], f['alert_message.desc']);
  else item?.append(': Encrypted Alert');
  r.close();
}

export function showHeartbeat(r: Reader, c: Context, isPlain: boolean): void {
  const { f } = c;
  const type = isPlain && r.length >= HEARTBEAT_HEADER ? HEARTBEAT_TYPES[r.u8At(0)] : undefined;
  describe(r, c, type ? `Heartbeat ${type}` : 'Encrypted Heartbeat');
  const item = r.open(f.heartbeat_message, r.length);
  if (type) {
    r.show(f.heartbeatType);
    const claimed = r.read(f.payload_length);
    const fits = claimed + LEAST_PADDING <= r.remaining;
    if (!fits) {
      r.expert(f['payload_length.invalid'], r.last, `Invalid heartbeat payload length (${claimed})`);
      r.last?.append(` (invalid, using ${r.remaining} to decode payload)`);
    }
    r.show(f.payload, fits ? claimed : r.remaining);
    if (r.remaining > 0) r.show(f.padding, r.remaining);
  } else {
    item?.setLabel('Encrypted Heartbeat Message');
  }
  r.close();
}

/** `application` is the title of the protocol within, if that is known. */
export function showApplicationData(r: Reader, c: Context, application: string | undefined): void {
  r.parent?.setLabel(`${versionName(c)} Record Layer: Application Data Protocol: ${application ?? 'Application Data'}`);
  r.showAt(c.f.app_data, 0, r.length);
  if (application !== undefined) r.add(c.f.app_data_proto, application);
}
