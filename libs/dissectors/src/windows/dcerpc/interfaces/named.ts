/** The interfaces of Windows whose operations are named; their arguments show as bytes. */
import { OXID_RESOLVER } from '../../dcom/identifiers.ts';
import { rpcInterface } from '../interface.ts';

/** MS-NRPC. */
export const netlogon = rpcInterface({
  name: 'rpc_netlogon',
  title: 'Microsoft Network Logon',
  alias: 'RPC_NETLOGON',
  uuid: '12345678-1234-abcd-ef00-01234567cffb',
  prefix: 'netlogon',
  operations:
    'NetrLogonUasLogon NetrLogonUasLogoff NetrLogonSamLogon NetrLogonSamLogoff NetrServerReqChallenge ' +
    'NetrServerAuthenticate NetrServerPasswordSet NetrDatabaseDeltas NetrDatabaseSync NetrAccountDeltas ' +
    'NetrAccountSync NetrGetDCName NetrLogonControl NetrGetAnyDCName NetrLogonControl2 NetrServerAuthenticate2 ' +
    'NetrDatabaseSync2 NetrDatabaseRedo NetrLogonControl2Ex NetrEnumerateTrustedDomains DsrGetDcName ' +
    'NetrLogonDummyRoutine1 NetrLogonSetServiceBits NetrLogonGetTrustRid NetrLogonComputeServerDigest ' +
    'NetrLogonComputeClientDigest NetrServerAuthenticate3 DsrGetDcNameEx DsrGetSiteName NetrLogonGetDomainInfo ' +
    'NetrServerPasswordSet2 NetrServerPasswordGet NetrLogonSendToSam DsrAddressToSiteNamesW DsrGetDcNameEx2 ' +
    'NetrLogonGetTimeServiceParentDomain NetrEnumerateTrustedDomainsEx DsrAddressToSiteNamesExW ' +
    'DsrGetDcSiteCoverageW NetrLogonSamLogonEx DsrEnumerateDomainTrusts DsrDeregisterDnsHostRecords ' +
    'NetrServerTrustPasswordsGet DsrGetForestTrustInformation NetrGetForestTrustInformation ' +
    'NetrLogonSamLogonWithFlags NetrServerGetTrustInfo',
});

/** MS-WKST. */
export const wkssvc = rpcInterface({
  name: 'wkssvc',
  title: 'Workstation Service',
  alias: 'WKSSVC',
  uuid: '6bffd098-a112-3610-9833-46c3f87e345a',
  operations:
    'NetWkstaGetInfo NetWkstaSetInfo NetWkstaEnumUsers NetrWkstaUserGetInfo NetrWkstaUserSetInfo ' +
    'NetWkstaTransportEnum NetrWkstaTransportAdd NetrWkstaTransportDel NetrUseAdd NetrUseGetInfo NetrUseDel ' +
    'NetrUseEnum NetrMessageBufferSend NetrWorkstationStatisticsGet NetrLogonDomainNameAdd NetrLogonDomainNameDel ' +
    'NetrJoinDomain NetrUnjoinDomain NetrRenameMachineInDomain NetrValidateName NetrGetJoinInformation ' +
    'NetrGetJoinableOus NetrJoinDomain2 NetrUnjoinDomain2',
});

/** MS-DRSR. */
export const drsuapi = rpcInterface({
  name: 'drsuapi',
  title: 'DRSUAPI',
  alias: 'DRSUAPI',
  uuid: 'e3514235-4b06-11d1-ab04-00c04fc2dcd2',
  operations:
    'DsBind DsUnbind DsReplicaSync DsGetNCChanges DsReplicaUpdateRefs DRSUAPI_REPLICA_ADD DRSUAPI_REPLICA_DEL ' +
    'DRSUAPI_REPLICA_MODIFY DRSUAPI_VERIFY_NAMES DRSUAPI_GET_MEMBERSHIPS DRSUAPI_INTER_DOMAIN_MOVE ' +
    'DRSUAPI_GET_NT4_CHANGELOG DsCrackNames DsWriteAccountSpn DRSUAPI_REMOVE_DS_SERVER DRSUAPI_REMOVE_DS_DOMAIN ' +
    'DsGetDomainControllerInfo DsAddEntry DRSUAPI_EXECUTE_KCC DsReplicaGetInfo',
});

/** MS-RRP. */
export const winreg = rpcInterface({
  name: 'winreg',
  title: 'Remote Registry Service',
  alias: 'WINREG',
  uuid: '338cd001-2244-31f1-aaaa-900038001003',
  operations:
    'OpenHKCR OpenHKCU OpenHKLM OpenHKPD OpenHKU CloseKey CreateKey DeleteKey DeleteValue EnumKey EnumValue ' +
    'FlushKey GetKeySecurity LoadKey NotifyChangeKeyValue OpenKey QueryInfoKey QueryValue ReplaceKey RestoreKey ' +
    'SaveKey SetKeySecurity SetValue UnLoadKey InitiateSystemShutdown AbortSystemShutdown GetVersion',
});

/** MS-SCMR. */
export const svcctl = rpcInterface({
  name: 'svcctl',
  title: 'Microsoft Service Control',
  alias: 'SVCCTL',
  uuid: '367abb81-9844-35f1-ad32-98f038001003',
  operations:
    'CloseServiceHandle ControlService DeleteService LockServiceDatabase QueryServiceObjectSecurity ' +
    'SetServiceObjectSecurity QueryServiceStatus SetServiceStatus UnlockServiceDatabase NotifyBootConfigStatus ' +
    'ScSetServiceBitsW ChangeServiceConfigW CreateServiceW EnumDependentServicesW EnumServicesStatusW ' +
    'OpenSCManagerW OpenServiceW QueryServiceConfigW QueryServiceLockStatusW StartServiceW GetServiceDisplayNameW ' +
    'GetServiceKeyNameW ScSetServiceBitsA ChangeServiceConfigA CreateServiceA EnumDependentServicesA ' +
    'EnumServicesStatusA OpenSCManagerA OpenServiceA QueryServiceConfigA QueryServiceLockStatusA StartServiceA',
});

/** MS-TSCH. */
export const atsvc = rpcInterface({
  name: 'atsvc',
  title: 'Microsoft AT-Scheduler Service',
  alias: 'ATSVC',
  uuid: '1ff70682-0a51-30e8-076d-740be8cee98b',
  operations: 'JobAdd JobDel JobEnum JobGetInfo',
});

/** MS-DCOM. */
export const oxid = rpcInterface({
  name: 'oxid',
  title: 'DCOM OXID Resolver',
  alias: 'IOXIDResolver',
  uuid: OXID_RESOLVER,
  operations: 'ResolveOxid SimplePing ComplexPing ServerAlive ResolveOxid2 ServerAlive2',
});
