import { rpcInterface } from '../interface.ts';
import { enumeration, GUID, NAME, struct, union, unique } from '../ndr.ts';
import { bitmap, WERROR } from '../windows-types.ts';

const ROLES = [
  'STANDALONE_WORKSTATION',
  'MEMBER_WORKSTATION',
  'STANDALONE_SERVER',
  'MEMBER_SERVER',
  'BACKUP_DC',
  'PRIMARY_DC',
];
const LEVELS = { 1: 'DS_ROLE_BASIC_INFORMATION', 2: 'DS_ROLE_UPGRADE_STATUS', 3: 'DS_ROLE_OP_STATUS' };
const FLAGS = {
  DS_ROLE_PRIMARY_DS_RUNNING: 0x1,
  DS_ROLE_PRIMARY_DS_MIXED_MODE: 0x2,
  DS_ROLE_UPGRADE_IN_PROGRESS: 0x4,
  DS_ROLE_PRIMARY_DOMAIN_GUID_PRESENT: 0x1000000,
};

const basic = struct('dssetup_DsRolePrimaryDomInfoBasic', {
  role: enumeration(
    2,
    ROLES.map((role) => `DS_ROLE_${role}`),
  ),
  flags: bitmap({ type: 'dssetup_DsRoleFlags', masks: FLAGS, isUpperCase: true }),
  domain: unique(NAME),
  dns_domain: unique(NAME),
  forest: unique(NAME),
  domain_guid: GUID,
});

/** A computer's role in its domain, MS-DSSP. */
export const dssetup = rpcInterface({
  name: 'dssetup',
  title: 'Active Directory Setup',
  alias: 'DSSETUP',
  uuid: '3919286a-b10c-11d0-9ba8-00c04fd92ef5',
  operations: 'DsRoleGetPrimaryDomainInformation',
  arguments: {
    DsRoleGetPrimaryDomainInformation: [
      { level: enumeration(2, LEVELS) },
      { info: unique(union('dssetup_DsRoleInfo', 2, { 1: { basic } })), result: WERROR },
    ],
  },
});
