/** The names of security identifiers, MS-DTYP section 2.4.2.4. */
import { numbered } from '../../shared/steps.ts';

type Names = Readonly<Record<number, string>>;

const from = (first: number, names: string): Names => numbered(first, ...names.split(/,\s*/));

/** By all but their last number. */
const SINGLE: Readonly<Record<string, Names>> = {
  'S-1-0': ['Nobody'],
  'S-1-1': ['Everyone'],
  'S-1-2': ['Local', 'Console Logon'],
  'S-1-3': from(0, 'Creator Owner, Creator Group, Creator Owner Server, Creator Group Server, Owner Rights'),
  'S-1-5': {
    ...from(
      1,
      `Dialup, Network, Batch, Interactive, Logon Session, Service, Anonymous, Proxy,
      Enterprise Domain Controllers, Principal Self, Authenticated Users, Restricted Code, Terminal Server Users,
      Remote Interactive Logon, All users in this organization`,
    ),
    ...from(17, 'Default IIS user account, Local System, Local Service, Network Service'),
    32: 'Local Group',
    33: 'Write Restricted Code',
    ...from(113, 'Local Account, Local Administrator Account'),
    1000: 'Other Organisation',
  },
  'S-1-18': { 1: 'Authentication Authority Asserted Identity' },
};

/** Identifiers that share a prefix, and of which the last number names some. */
interface Family {
  readonly prefix: string;
  readonly name: string;
  readonly accounts?: Names;
  readonly isDomain?: boolean;
}

const FAMILIES: readonly Family[] = [
  {
    prefix: 'S-1-5-21',
    name: 'Domain SID',
    isDomain: true,
    accounts: {
      498: 'Enterprise Read-only Domain Controllers',
      ...from(500, 'Administrator, Guest, KRBTGT'),
      ...from(
        512,
        `Domain Admins, Domain Users, Domain Guests, Domain Computers, Domain Controllers, Cert Publishers,
        Schema Administrators, Enterprise Admins, Group Policy Creator Owners, Read-only Domain Controllers`,
      ),
      553: 'RAS and IAS Servers',
      ...from(571, 'Allowed RODC Password Replication Group, Denied RODC Password Replication Group'),
    },
  },
  {
    prefix: 'S-1-5-32',
    name: 'Local Group',
    accounts: {
      ...from(
        544,
        `Administrators, Users, Guests, Power Users, Account Operators, Server Operators, Print Operators,
        Backup Operators, Replicators`,
      ),
      ...from(
        554,
        `Pre-Windows 2000 Compatible Access, Remote Desktop Users, Network Configuration Operators,
        Incoming Forest Trust Builders, Performance Monitor Users, Performance Log Users,
        Windows Authorization Access Group, Terminal Server License Servers, Distributed COM Users`,
      ),
      ...from(568, 'IIS Users, Cryptographic Operators'),
      ...from(
        573,
        `Event Log Readers, Certificate Service DCOM Access, RDS Remote Access Servers, RDS Endpoint Servers,
        RDS Management Servers, Hyper-V Admins, Access Control Assistance Operators, Remote Management Users`,
      ),
    },
  },
  { prefix: 'S-1-5-5', name: 'Logon Session' },
  { prefix: 'S-1-5-64', name: 'Authentication', accounts: { 10: 'NTLM', 14: 'SChannel', 21: 'Digest' } },
  { prefix: 'S-1-5-80', name: 'NT Service' },
  {
    prefix: 'S-1-16',
    name: 'Mandatory Level',
    accounts: { 0: 'Untrusted', 4096: 'Low', 8192: 'Medium', 12288: 'High', 16384: 'System' },
  },
];

/** A domain's accounts have its three numbers after the prefix, and then their own. */
const DOMAIN_ACCOUNT_PARTS = 5;

export interface Identity {
  readonly name?: string;
  readonly family?: Family;
  readonly rid?: number;
  readonly account?: string;
}

/** `parts` are the numbers after the authority. */
export function identify(sid: string, parts: readonly number[]): Identity {
  const last = parts.at(-1) ?? -1;
  const family = FAMILIES.find(({ prefix }) => sid.startsWith(`${prefix}-`));
  if (!family) return { name: SINGLE[sid.slice(0, sid.lastIndexOf('-'))]?.[last] };
  if (family.isDomain && parts.length < DOMAIN_ACCOUNT_PARTS) return { family, name: family.name };
  const account = family.accounts?.[last] ?? (family.isDomain ? 'Domain RID' : undefined);
  const name = `${family.name}-${account ?? '<locally defined>'}`;
  return account ? { family, name, account, rid: last } : { family, name };
}
