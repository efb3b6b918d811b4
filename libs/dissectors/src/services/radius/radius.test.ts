import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { address, be, dissect, dissectOne, extract, join, recordOf, udpFlow } from '../../testing/index.ts';
import { STANDARD } from './dictionary.ts';
import { ALL_ATTRIBUTES, VENDORS } from './vendors.ts';

const AUTHENTICATOR = Buffer.alloc(16, 1);
const attribute = (type, ...value) => join([type, join(...value).length + 2], ...value);
const packet = (code, ...attributes) =>
  join([code, 7], be(2, 20 + join(...attributes).length), AUTHENTICATOR, ...attributes);
const { client, server } = udpFlow(1812);

describe('RADIUS', () => {
  it("reads an egress VLAN, and a vendor's attribute", () => {
    const { fields } = dissectOne(
      server(packet(2, attribute(56, [0x31, 0, 0, 10]), attribute(26, be(4, 14988), attribute(8, '1M')))),
    );
    expect(fields).toMatchObject({ 'radius.egress_vlanid': '10', 'radius.Mikrotik_Rate_Limit': '1M' });
  });

  it('matches responses, and points out repeats', () => {
    const request = client(packet(1, attribute(1, 'ada'), attribute(26, be(4, 9), attribute(1, 'a=b'))));
    const accept = server(packet(2, attribute(8, address('255.255.255.254')), attribute(64, [1, 0, 0, 13])));
    const packets = dissect([request, request, accept, accept]);
    expect(packets.map(({ info }) => info)).toEqual([
      'Access-Request id=7',
      'Access-Request id=7, Duplicate Request',
      'Access-Accept id=7',
      'Access-Accept id=7, Duplicate Response',
    ]);
    expect(packets[0].fields).toMatchObject({ 'radius.User_Name': 'ada', 'radius.Cisco_AVPair': 'a=b' });
    expect(packets[2].text).toContain('AVP: t=Tunnel-Type(64) l=6 Tag=0x01 val=VLAN(13)');
    expect(packets[2].fields['radius.reqframe']).toBe('1');
  });

  it('reveals a password with the shared secret', () => {
    const mask = createHash('md5').update('secret').update(AUTHENTICATOR).digest();
    const hidden = mask.map((byte, index) => byte ^ ('pass'.charCodeAt(index) || 0));
    const { fields } = dissectOne(client(packet(1, attribute(2, hidden))), {
      preferences: { 'radius.shared_secret': 'secret' },
    });
    expect(fields['radius.User_Password']).toBe('pass');
  });

  it('shows each attribute of the dictionary', () => {
    const valueFor = ({ fields }) =>
      fields.at(-1).type === 'string' ? 'text' : be(fields.length > 1 ? 4 : Math.max(fields[0].size, 4), 2);
    const each = (dictionary) =>
      Object.entries(dictionary).map(([type, entry]) => attribute(Number(type), valueFor(entry)));
    const vendors = Object.entries(VENDORS).map(([vendor, dictionary]) =>
      attribute(26, be(4, Number(vendor)), ...each(dictionary)),
    );
    const record = recordOf(client(packet(4, ...each(STANDARD), ...vendors)));
    const names = ALL_ATTRIBUTES.slice(1).map(({ fields }) => fields.at(-1).name);
    expect(extract([record], names, {}, true)[0].filter((found) => found.endsWith('×0'))).toEqual([]);
  });
});
