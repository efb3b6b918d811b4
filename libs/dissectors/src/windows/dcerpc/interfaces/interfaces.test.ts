import { expect, test } from 'vitest';
import { dissect, join, le, tcpFlow } from '../../../testing/index.ts';
import { numbers, rpcBind, rpcPdu, zeros } from '../../testing/messages.ts';

const HANDLE = join(zeros(4), Buffer.alloc(16, 7));
const ROLE = join(numbers([4, 1], [4, 1], [4, 2], [4, 0]), zeros(12), zeros(16), zeros(4));

test.each([
  ['ATSVC', '1ff70682-0a51-30e8-076d-740be8cee98b', 1, 2, 'JobEnum', [], []],
  ['DRSUAPI', 'e3514235-4b06-11d1-ab04-00c04fc2dcd2', 4, 12, 'DsCrackNames', [], []],
  ['DSSETUP', '3919286a-b10c-11d0-9ba8-00c04fd92ef5', 0, 0, 'DsRoleGetPrimaryDomainInformation', le(2, 1), ROLE],
  ['LSARPC', '12345778-1234-abcd-ef00-0123456789ab', 0, 0, 'lsa_Close', HANDLE, zeros(24)],
  ['IOXIDResolver', '99fcfec4-5260-101b-bbcb-00aa0021347a', 0, 3, 'ServerAlive', [], zeros(4)],
  ['PNIO-CM', 'dea00002-6c97-11d1-8271-00a02442df7d', 1, 4, 'Control', zeros(20), zeros(20)],
  ['RPC_NETLOGON', '12345678-1234-abcd-ef00-01234567cffb', 1, 4, 'NetrServerReqChallenge', [], []],
  ['WINREG', '338cd001-2244-31f1-aaaa-900038001003', 1, 5, 'CloseKey', HANDLE, zeros(24)],
  ['WKSSVC', '6bffd098-a112-3610-9833-46c3f87e345a', 1, 0, 'NetWkstaGetInfo', [], []],
])('%s names its calls', (protocol, uuid, version, operation, name, input, output) => {
  const { client, server } = tcpFlow(49155);
  const [, request, response] = dissect([
    client(rpcBind(uuid, version)),
    client(rpcPdu(0, 3, 2, numbers([4, input.length], [2, 0], [2, operation]), input)),
    server(rpcPdu(2, 3, 2, le(8, output.length), output)),
  ]);
  expect(request).toMatchObject({ protocol, info: expect.stringMatching(`^${name} request`) });
  expect(response).toMatchObject({ protocol, info: expect.stringMatching(`^${name} response`) });
});
