export { gssApi } from './auth/gssapi.ts';
export { spnegoKrb5 } from './auth/kerberos-token.ts';
export { ntlmssp, ntlmsspVerifier } from './auth/ntlmssp.ts';
export { spnego } from './auth/spnego.ts';
export { dcerpc } from './dcerpc/connection.ts';
export { dcerpcDatagram } from './dcerpc/datagram.ts';
export { epm } from './dcerpc/endpoint-mapper.ts';
export {
  atsvc,
  drsuapi,
  dssetup,
  lsarpc,
  netlogon,
  oxid,
  samr,
  srvsvc,
  svcctl,
  systemActivator,
  winreg,
  wkssvc,
} from './dcerpc/interfaces.ts';
export { kerberos, kerberosOverTcp, kerberosToken } from './kerberos/kerberos.ts';
export { cldap, ldap } from './ldap/ldap.ts';
export { browser } from './netbios/browser.ts';
export { nbdgm } from './netbios/datagram.ts';
export { nbss } from './netbios/session.ts';
export { cotp } from './osi/cotp.ts';
export { tpkt } from './osi/tpkt.ts';
export { mailslot, smbPipe } from './smb/pipes.ts';
export { smb } from './smb/smb.ts';
export { smb2 } from './smb2/smb2.ts';
