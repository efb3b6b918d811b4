/** The bodies of management frames: fixed parameters, then elements. */
import { bytes, ether, fields, none, type Packet, protocolField, type Reader, u16, u64 } from '@dorsal/epan';
import { numbered, runSteps, type Steps } from '../../shared/steps.ts';
import { action, actionFields } from './actions/actions.ts';
import { outcome } from './codes.ts';
import { networkCapabilities } from './elements/capabilities.ts';
import { showElements } from './elements/elements.ts';
import { CURVES } from './elements/key-management.ts';
import { Kind } from './header.ts';

const SAE = 3;
const Sae = { commit: 1, confirm: 2 } as const;
/** The bytes of a scalar in each elliptic-curve group. */
const SCALAR_SIZES: Readonly<Record<number, number>> = { 19: 32, 20: 48, 21: 66 };
const TOKEN_REQUIRED = 76;
const SAE_STATUSES = [0, 126];
const REQUESTS: readonly number[] = [Kind.associationRequest, Kind.reassociationRequest, Kind.probeRequest];

const f = fields('wlan.fixed', {
  root: protocolField('wlan.mgt', 'IEEE 802.11 Wireless Management'),
  all: none('Fixed parameters'),
  tagged: none('Tagged parameters', { name: 'wlan.tagged.all' }),
  timestamp: u64('Timestamp'),
  beacon: u16('Beacon Interval', { format: (units) => `${(units * 0.001024).toFixed(6)} [Seconds]` }),
  capabilities: networkCapabilities,
  listen_ival: u16('Listen Interval', { base: 'hex' }),
  current_ap: ether('Current AP'),
  'auth.alg': u16('Authentication Algorithm', {
    labels: {
      ...numbered(
        0,
        'Open System',
        'Shared key',
        'Fast BSS Transition',
        'Simultaneous Authentication of Equals (SAE)',
        'FILS Shared Key authentication without PFS',
        'FILS Shared Key authentication with PFS',
        'FILS Public Key authentication',
        'Pre-Association Security Negotiation (PASN)',
      ),
      128: 'Network EAP',
    },
  }),
  auth_seq: u16('Authentication SEQ', { base: 'hex' }),
  sae_message_type: u16('SAE Message Type', { labels: numbered(1, 'Commit', 'Confirm') }),
  finite_cyclic_group: u16('Group Id', { labels: CURVES }),
  scalar: bytes('Scalar'),
  finite_field_element: bytes('Finite Field Element'),
  send_confirm: u16('Send-Confirm'),
  confirm: bytes('Confirm'),
  anti_clogging_token: bytes('Anti-Clogging Token'),
});

function beaconInterval(r: Reader, p: Packet): void {
  const interval = r.read(f.beacon);
  p.info?.append(`, BI=${interval}`);
}

function saeCommit(r: Reader): void {
  const size = SCALAR_SIZES[r.read(f.finite_cyclic_group)];
  if (size === undefined) {
    r.skip(r.remaining);
    return;
  }
  r.show(f.scalar, size);
  r.show(f.finite_field_element, size * 2);
}

function authentication(r: Reader): void {
  const algorithm = r.read(f['auth.alg']);
  const step = r.read(f.auth_seq);
  const status = r.read(outcome.status_code);
  if (algorithm !== SAE) return;
  r.add(f.sae_message_type, step, r.pos - 4, 2);
  if (status === TOKEN_REQUIRED) r.showAll(f.finite_cyclic_group, f.anti_clogging_token);
  else if (!SAE_STATUSES.includes(status)) r.skip(r.remaining);
  else if (step === Sae.commit) saeCommit(r);
  else if (step === Sae.confirm) r.showAll(f.send_confirm, f.confirm);
}

const ANNOUNCEMENT = [f.timestamp, beaconInterval, f.capabilities];
const ASSOCIATION_RESPONSE = [f.capabilities, outcome.status_code, outcome.aid];

const FIXED_PARAMETERS: Readonly<Record<number, Steps>> = {
  [Kind.associationRequest]: [f.capabilities, f.listen_ival],
  [Kind.associationResponse]: ASSOCIATION_RESPONSE,
  [Kind.reassociationRequest]: [f.capabilities, f.listen_ival, f.current_ap],
  [Kind.reassociationResponse]: ASSOCIATION_RESPONSE,
  [Kind.probeRequest]: [],
  [Kind.probeResponse]: ANNOUNCEMENT,
  [Kind.beacon]: ANNOUNCEMENT,
  [Kind.disassociation]: [outcome.reason_code],
  [Kind.authentication]: [authentication],
  [Kind.deauthentication]: [outcome.reason_code],
  [Kind.action]: [action],
  [Kind.actionNoAck]: [action],
};

export const managementFields = [f, outcome, ...actionFields];

export function showManagement(r: Reader, p: Packet, kind: number): void {
  const steps = FIXED_PARAMETERS[kind];
  r.little = true;
  r.open(f.root, r.available);
  if (steps?.length > 0) {
    const isAction = steps[0] === action;
    if (isAction) r.group(f.all.title);
    else r.open(f.all);
    runSteps(r, p, steps);
    r.close()?.append(isAction ? '' : ` (${r.pos} bytes)`);
  }
  if (steps && r.remaining > 0) {
    r.open(f.tagged, r.remaining)?.append(` (${r.remaining} bytes)`);
    showElements(r, p, REQUESTS.includes(kind));
    r.close();
  }
  r.close();
}
