import { expect, test } from 'vitest';
import { be, dissectOne, hex, join, udpFrame } from '../../testing/index.ts';

test('location, time zone, and the limits of a bearer', () => {
  const elements = hex(`87000d 020b921f7396fefe742bffff11 940001 80 950001 02 980008 0162f21012345678 990002 2901
    b80001 01 bf0001 09 c60008 0000100000002000 fb0004 0a000003`);
  const message = join([0x32, 16], be(2, 4 + elements.length), hex('00000001 0001 0000'), elements);
  const { fields, text } = dissectOne(udpFrame(2123, 2123, message));
  expect(fields).toMatchObject({
    'gtp.src_stat_desc': '1',
    'gtp.cmn_flg.dual_addr_bearer_flg': '1',
    'gtp.ext_apn_res': '2',
    'gtp.sai_sac': '22136',
    'gtp.bcm': '1',
    'gtp.EARP_priority_level': '2',
    'gtp.apn_ambr_dl': '8192',
    'gtp.chrg_ipv4': '10.0.0.3',
  });
  expect(text).toContain('MS Time Zone: GMT - 3 hours 0 minutes');
});
