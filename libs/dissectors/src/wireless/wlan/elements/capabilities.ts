/** The elements that are long runs of capability bits, which a sender may cut short. */

import { count, ENABLED, type Field, type Reader, SUPPORTED } from '@dorsal/epan';
import {
  bit,
  bitfield,
  can,
  decimal,
  hexadecimal,
  IMPLEMENTED,
  reserved,
  type Subfield,
  tableOf,
} from '../../subfields.ts';

/** A title stands for an ordinary flag. A subfield is named after its bit, unless it comes with a key. */
type Capability = string | Subfield | readonly [key: string, part: Subfield];

function octets(
  name: string,
  title: string,
  ordinary: (title: string) => Subfield,
  list: readonly Capability[],
): Field[] {
  const groups: Record<string, Subfield>[] = [];
  let position = 0;
  for (const entry of list) {
    const [key, part] = Array.isArray(entry)
      ? entry
      : [`b${position}`, typeof entry === 'string' ? ordinary(entry) : entry];
    groups[position >> 3] = { ...groups[position >> 3], [key]: part };
    position += part.width;
  }
  return groups.map((parts) => bitfield(name, title, 1, parts));
}

const EXTENDED = octets('wlan.extcap', 'Extended Capabilities', can, [
  '20/40 BSS Coexistence Management Support',
  hexadecimal(1, 'Reserved (was On-demand beacon)'),
  'Extended Channel Switching',
  hexadecimal(1, 'Reserved (was WAVE indication)'),
  'PSMP Capability',
  reserved(1),
  'S-PSMP Support',
  'Event',
  'Diagnostics',
  'Multicast Diagnostics',
  'Location Tracking',
  'FMS',
  'Proxy ARP Service',
  'Collocated Interference Reporting',
  'Civic Location',
  'Geospatial Location',
  'TFS',
  'WNM Sleep Mode',
  'TIM Broadcast',
  'BSS Transition',
  'QoS Traffic Capability',
  'AC Station Count',
  'Multiple BSSID',
  'Timing Measurement',
  'Channel Usage',
  'SSID List',
  'DMS',
  'UTC TSF Offset',
  'TPU Buffer STA Support',
  'TDLS Peer PSM Support',
  'TDLS channel switching',
  'Interworking',
  'QoS Map',
  'EBR',
  'SSPN Interface',
  reserved(1),
  'MSGCF Capability',
  'TDLS Support',
  'TDLS Prohibited',
  'TDLS Channel Switching Prohibited',
  'Reject Unadmitted Frame',
  ['serv_int_granularity', decimal(3, 'Service Interval Granularity', (steps) => `${(steps + 1) * 5} ms`)],
  'Identifier Location',
  'U-APSD Coexistence',
  'WNM Notification',
  hexadecimal(1, 'QAB Capability'),
  'UTF-8 SSID',
  ...[
    'QMF Activated',
    'QMF Reconfiguration Activated',
    'Robust AV Streaming',
    'Advanced GCR',
    'Mesh GCR',
    'SCS',
    'QLoad Report',
    'Alternate EDCA',
    'Unprotected TXOP Negotiation',
    'Protected TXOP Negotiation',
  ].map((title) => bit(title)),
  reserved(1),
  bit('Protected QLoad Report'),
  'TDLS Wider Bandwidth',
  'Operating Mode Notification',
  decimal(1, 'Max Number Of MSDUs In A-MSDU'),
]);

const MEASUREMENT = octets('wlan.rmcap', 'RM Capabilities', (title) => bit(title, ENABLED), [
  'Link Measurement',
  'Neighbor Report',
  'Parallel Measurements',
  'Repeated Measurements',
  'Beacon Passive Measurement',
  'Beacon Active Measurement',
  bit('Beacon Table Measurement', SUPPORTED),
  'Beacon Measurement Reporting Conditions',
  'Frame Measurement',
  'Channel Load Measurement',
  'Noise Histogram Measurement',
  'Statistics Measurement',
  'LCI Measurement',
  'LCI Azimuth capability',
  bit('Transmit Stream/Category Measurement', SUPPORTED),
  'Triggered Transmit Stream/Category Measurement',
  'AP Channel Report capability',
  'RM MIB capability',
  ['b18to20', decimal(3, 'Operating Channel Max Measurement Duration')],
  ['b21to23', decimal(3, 'Nonoperating Channel Max Measurement Duration')],
  ['b24to26', decimal(3, 'Measurement Pilotcapability')],
  'Measurement Pilot Transmission Information',
  'Neighbor Report TSF Offset',
  'RCPI Measurement capability',
  bit('RSNI Measurement capability', SUPPORTED),
  'BSS Average Access Delay capability',
  'BSS Available Admission Capacity capability',
  'Antenna capability',
  'FTM Range Report Capability',
  'Civic Location Measurement Capability',
  ['o5', reserved(4)],
]);

function reader(known: readonly Field[]): (r: Reader) => void {
  return (r) => {
    r.parent?.append(` (${count(r.length, 'octet')})`);
    for (const [index, field] of known.slice(0, r.length).entries()) r.show(field)?.append(` (octet ${index + 1})`);
  };
}

export const extendedCapabilities = reader(EXTENDED);
export const measurementCapabilities = reader(MEASUREMENT);
export const capabilityFields = tableOf([...EXTENDED, ...MEASUREMENT]);

const spare = decimal(1, 'Reserved');

export const networkCapabilities = bitfield('wlan.fixed.capabilities', 'Capabilities Information', 2, {
  ess: bit('ESS capabilities', ['Transmitter is an AP', 'Transmitter is a STA']),
  ibss: bit('IBSS status', ['Transmitter belongs to an IBSS', 'Transmitter belongs to a BSS']),
  reserved1: spare,
  reserved2: spare,
  privacy: bit('Privacy', ['Data confidentiality required', 'Data confidentiality not required']),
  short_preamble: bit('Short Preamble', ['Allowed', 'Not Allowed']),
  reserved3: spare,
  reserved4: spare,
  spec_man: bit('Spectrum Management', IMPLEMENTED),
  qos: bit('QoS', IMPLEMENTED),
  short_slot_time: bit('Short Slot Time', ['In use', 'Not in use']),
  apsd: bit('Automatic Power Save Delivery', IMPLEMENTED),
  radio_measurement: bit('Radio Measurement', IMPLEMENTED),
  epd: bit('EPD', IMPLEMENTED),
  reserved5: spare,
  reserved6: spare,
});
