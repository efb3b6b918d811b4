/** The actions that move a station to another access point: 802.11k, 802.11r and 802.11v. */
import { bytes, ether, fields, i8, none, type Packet, type Reader, string, u8, u16 } from '@dorsal/epan';
import { counted, grouped, numbered, runSteps } from '../../../shared/steps.ts';
import { decimal, subfields } from '../../subfields.ts';
import { outcome } from '../codes.ts';
import { showElements } from '../elements/elements.ts';
import { terminationDuration } from '../elements/neighbors.ts';
import { category, dialogToken, opaque } from './codes.ts';

const Mode = { termination: 0x08, session: 0x10 } as const;
const ACCEPTED = 0;

const rm = fields('wlan.rm', {
  dialog_token: u8('Dialog token'),
  repetitions: u16('Repetitions'),
  tx_power: i8('Transmit Power Used', { unit: ' dBm' }),
  max_tx_power: i8('Max Transmit Power', { unit: ' dBm' }),
  tpc: none('TPC Report'),
});
const power = fields('wlan.rm.tpc', {
  element_id: u8('TPC Element ID'),
  length: u8('TPC Length'),
  tx_power: i8('TPC Transmit Power'),
  link_margin: i8('TPC Link Margin'),
});
const reception = fields('wlan.rm', {
  rx_antenna_id: u8('Receive Antenna ID'),
  tx_antenna_id: u8('Transmit Antenna ID'),
  rcpi: u8('Received Channel Power'),
  rsni: u8('Received Signal to noise indication'),
});

const mode = subfields('wlan.fixed.request_mode', 1, {
  pref_cand: decimal(1, 'Preferred Candidate List Included'),
  abridged: decimal(1, 'Abridged'),
  disassoc_imminent: decimal(1, 'Disassociation Imminent'),
  bss_term_included: decimal(1, 'BSS Termination Included'),
  ess_disassoc_imminent: decimal(1, 'ESS Disassociation Imminent'),
});

const f = fields('wlan.fixed', {
  sta_address: ether('STA Address'),
  target_ap_address: ether('Target AP Address'),
  disassoc_timer: u16('Disassociation Timer'),
  validity_interval: u8('Validity Interval'),
  'session_information.url_length': u8('Session Information URL Length'),
  'session_information.url': string('Session Information URL'),
  bss_transition_candidate_list_entries: bytes('BSS Transition Candidate List Entries'),
  bss_transition_query_reason: u8('BSS Transition Query Reason', {
    labels: {
      ...numbered(
        0,
        'Unspecified',
        'Excessive frame loss rates and/or poor conditions',
        'Excessive delay for current traffic streams',
      ),
      ...numbered(5, 'Load balancing', 'Better AP found', 'Deauthenticated or Disassociated from the previous AP'),
      ...numbered(15, 'Previous transition failed', 'Low RSSI'),
      ...numbered(19, 'Preferred BSS transition candidate list included', 'Leaving ESS'),
    },
    unknown: false,
  }),
  bss_transition_status_code: u8('BSS Transition Status Code'),
  bss_termination_delay: u8('BSS Termination Delay'),
  bss_transition_target_bss: ether('BSS Transition Target BSS'),
  wnm_notification_type: u8('WNM-Notification type', {
    labels: { 0: 'Firmware Update Notification', 1: 'Reserved for use by WFA', 221: 'Vendor Specific' },
  }),
});

export const roamingFields = [rm, power, reception, mode, f];

export const radioMeasurement = category('Radio Measurement', {
  0: ['Radio Measurement Request', rm.dialog_token, rm.repetitions],
  1: ['Radio Measurement Report', rm.dialog_token],
  2: ['Link Measurement Request', rm.dialog_token, rm.tx_power, rm.max_tx_power],
  3: [
    'Link Measurement Report',
    rm.dialog_token,
    grouped(rm.tpc, ...Object.values(power)),
    ...Object.values(reception),
  ],
  4: ['Neighbor Report Request', rm.dialog_token],
  5: ['Neighbor Report Response', rm.dialog_token],
});

const ENDS = [f.sta_address, f.target_ap_address];

export const fastTransition = category('Fast BSS Transition', {
  1: ['FT Request', ...ENDS],
  2: ['FT Response', ...ENDS, outcome.status_code],
  3: ['FT Confirm', ...ENDS],
  4: ['FT Ack', ...ENDS, outcome.status_code],
});

function candidates(r: Reader, p: Packet): void {
  if (r.remaining > 0) r.showAt(f.bss_transition_candidate_list_entries, r.pos);
  showElements(r, p);
}

function transitionRequest(r: Reader, p: Packet): void {
  const bits = r.showBits(...Object.values(mode));
  r.showAll(f.disassoc_timer, f.validity_interval);
  if (bits & Mode.termination) runSteps(r, p, [terminationDuration]);
  if (bits & Mode.session) runSteps(r, p, [counted(f['session_information.url_length'], f['session_information.url'])]);
}

function transitionResponse(r: Reader): void {
  const status = r.read(f.bss_transition_status_code);
  r.show(f.bss_termination_delay);
  if (status === ACCEPTED) r.show(f.bss_transition_target_bss);
}

export const networkManagement = category(
  'WNM',
  {
    0: ['Event Request', dialogToken],
    1: ['Event Report', dialogToken],
    6: ['BSS Transition Management Query', dialogToken, f.bss_transition_query_reason, candidates],
    7: ['BSS Transition Management Request', dialogToken, transitionRequest, candidates],
    8: ['BSS Transition Management Response', dialogToken, transitionResponse, candidates],
    16: ['WNM-Sleep Mode Request', dialogToken],
    17: ['WNM-Sleep Mode Response', dialogToken, opaque],
    23: ['DMS Request', dialogToken],
    24: ['DMS Response', dialogToken],
    26: ['WNM-Notification Request', dialogToken, f.wnm_notification_type],
    27: ['WNM-Notification Response', dialogToken, opaque],
  },
  { isHeadline: true },
);
