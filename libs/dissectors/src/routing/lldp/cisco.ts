/** Cisco's own TLVs. */
import { ENABLED, fields, flag, u8, YES_NO } from '@dorsal/epan';
import { type Kinds, namesOf } from '../../shared/steps.ts';
import type { Organization } from './organization.ts';

const f = fields('lldp.cisco', {
  upoe: u8('UPOE Capabilities', {
    base: 'hex',
    bits: {
      'upoe.supported': flag('UPOE Supported', 0x01, YES_NO),
      'upoe.altb_detection_required': flag('ALT-B Detection required', 0x02, YES_NO),
      'upoe.pd_altb_desired': flag('PD Request Spare Pair PoE', 0x04, ['Desired', 'Not Desired']),
      'upoe.pse_altb_oper': flag('PSE Spare Pair PoE', 0x08, ENABLED),
    },
  }),
});

const kinds: Kinds = { 1: ['4-wire Power-via-MDI (UPOE)', f.upoe] };

export const cisco: Organization = {
  name: 'Cisco Systems, Inc',
  subtype: u8('Cisco Subtype', { name: 'lldp.cisco.subtype', base: 'hex', labels: namesOf(kinds) }),
  kinds,
  fields: [f],
};
