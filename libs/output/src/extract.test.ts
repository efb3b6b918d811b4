import { expect, test } from 'vitest';
import { hex, ipFrame, newSession, recordOf } from '../../dissectors/src/testing/index.ts';
import { extractedTexts, extractions } from './extract.ts';

test('a field of no bytes says so, and a lone byte of padding has no bits', () => {
  const session = newSession();
  const asked = extractions(['ipv6.opt.padn', 'ipv6.opt.unknown', 'ipv6.opt.type.action'], session, []);
  const p = session.dissect(recordOf(ipFrame(60, hex('3b00 00 0100 1d00 00'), { src: '::1', dst: '::2' })));
  expect(asked.map((each) => extractedTexts(each, p))).toEqual([['<none>'], ['<MISSING>'], ['0', '0']]);
});
