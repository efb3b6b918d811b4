/** The preferences that change what a protocol shows. */
import { expect, test } from 'vitest';
import {
  be,
  dissect,
  ethernet,
  hex,
  ipv4Packet,
  join,
  le,
  newSession,
  type Part,
  prefixed,
  recordOf,
  type Setup,
  tcpFlow,
  udpFlow,
  udpFrame,
} from './testing/index.ts';

const PING = ipv4Packet(1, hex('0800f7ff00000000'));
const values = (name: string, frames: Buffer[], preferences = {}, setup: Setup = {}) =>
  dissect(frames, { preferences, ...setup }).map(({ fields }) => fields[name]);

test('frame.disable_packet_size_limited_in_summary keeps the note out of the Info column', () => {
  const frame = udpFrame(50000, 53, hex('0001 0100 0001 0000 0000 0000 01 61 00 0001 0001'));
  const infoOf = (isDisabled: boolean) => {
    const session = newSession({ preferences: { 'frame.disable_packet_size_limited_in_summary': isDisabled } });
    session.demand.columns();
    return session.dissect(recordOf(frame.subarray(0, -3), 0, 1, frame.length)).info!.text;
  };
  expect(infoOf(false)).toBe(`${infoOf(true)}[Packet size limited during capture]`);
});

test('eth.trailer_length takes bytes off the end before the padding is found', () => {
  const frame = ethernet(0x800, join(PING, Buffer.alloc(16), hex('1122')));
  const [{ fields }] = dissect([frame], { preferences: { 'eth.trailer_length': 2 } });
  expect([fields['eth.padding'].replaceAll(':', ''), fields['eth.trailer']]).toEqual(['00'.repeat(16), '11:22']);
  expect(values('eth.padding', [frame])).toEqual([undefined]);
});

test('an ARP storm is more requests than allowed within the period', () => {
  const frames = Array(6).fill(
    ethernet(0x806, hex('0001 0800 06 04 0001 020000000001 c0000201 000000000000 c0000202')),
  );
  const storms = (period: number) =>
    values('arp.packet-storm-detected', frames, {
      'arp.detect_request_storms': true,
      'arp.detect_storm_number_of_packets': 2,
      'arp.detect_storm_period': period,
    }).flatMap((value, index) => (value === undefined ? [] : index + 1));
  expect(storms(100)).toEqual([3, 6]);
  expect(storms(15)).toEqual([]);
});

test('stp.use_system_id_extension decides how a priority is split', () => {
  const bpdu = hex('424203 0000 00 00 00 8005 020000000001 00000000 8005 020000000001 8001 0000 1400 0200 0f00');
  const frames = [ethernet(bpdu.length, bpdu)];
  expect(values('stp.root.prio', frames)).toEqual(['32768']);
  const [{ fields, info }] = dissect(frames, { preferences: { 'stp.use_system_id_extension': false } });
  expect([fields['stp.root.prio'], fields['stp.root.ext']]).toEqual(['32773', undefined]);
  expect(info).toContain('Root = 32773/02:00:00:00:00:01');
});

test('PPP and Cisco HDLC verify a check sequence and keep it from the payload', () => {
  // "123456789" is the message whose check values the catalogues of CRCs give.
  const frames = (fcs: Part) => [join('123456789', fcs), join('123456780', fcs)];
  expect(values('ppp.fcs.status', frames(le(2, 0x906e)), { 'ppp.fcs_type': '16-bit' }, { encap: 4 })).toEqual([
    '1',
    '0',
  ]);
  const chdlc = (name: string) =>
    values(name, frames(le(4, 0xcbf43926)), { 'chdlc.fcs_type': '32-bit' }, { encap: 28 });
  expect(chdlc('ppp.fcs.status')).toEqual(['1', '0']);
  expect(chdlc('data.len')).toEqual(['5', '5']);
});

test('pppoed.show_tags_and_lengths shows the header of each tag', () => {
  const frames = [ethernet(0x8863, join(hex('11090000'), prefixed(2, hex('0101 0000 0105 0007 00000de9 01 01 61'))))];
  expect(values('pppoed.tag', frames)).toEqual([undefined]);
  const [{ fields, text }] = dissect(frames, { preferences: { 'pppoed.show_tags_and_lengths': true } });
  expect(fields).toMatchObject({
    'pppoed.tag_length': '0,7',
    'pppoed.tag_length_8': '1',
    'pppoed.tags.circuit_id': 'a',
  });
  expect(text).toContain('Tag: Vendor-Specific (0x0105)');
});

test('gtp.dissect_tpdu_as chooses the payload', () => {
  const carrying = (payload: Buffer) => [
    udpFrame(2152, 2152, join(hex('30ff'), be(2, payload.length), be(4, 1), payload)),
  ];
  expect(values('frame.protocols', carrying(PING), { 'gtp.dissect_tpdu_as': 'none' })[0]).toMatch(/:gtp$/);
  expect(values('frame.protocols', carrying(ethernet(0x800, PING)), { 'gtp.dissect_tpdu_as': 'eth' })[0]).toMatch(
    /:gtp:eth:ethertype:ip:icmp$/,
  );
});

const LLC = join(hex('aaaa03 000000 0800'), PING);
const dataFrame = (flags: number, sequence: number, ...body: Part[]) =>
  join([8, flags], hex('0000 020000000001 020000000002 020000000003'), le(2, sequence << 4), ...body);

test('radiotap.fcs_handling overrides the flag', () => {
  const frames = [0, 0x10].map((flags) =>
    join(hex('00000900 02000000'), [flags], dataFrame(1, 1, LLC, hex('aabbccdd'))),
  );
  const found = (setting: string) =>
    values('wlan.fcs', frames, { 'radiotap.fcs_handling': setting }, { encap: 23 }).map(Boolean);
  expect(['use_fcs_bit', 'assume_fcs_present', 'assume_fcs_absent'].map(found)).toEqual([
    [false, true],
    [true, true],
    [false, false],
  ]);
});

test('wlan.ignore_wep reads what the driver has decrypted', () => {
  const bodies = [
    LLC,
    join(hex('01020300'), LLC, Buffer.alloc(4)),
    join(hex('01000020 00000000'), LLC, Buffer.alloc(8)),
  ];
  const frames = bodies.map((body, index) => dataFrame(0x41, index, body));
  const read = (setting: string) =>
    values('icmp.type', frames, { 'wlan.ignore_wep': setting }, { encap: 20 }).map(Boolean);
  expect(['no', 'without_iv', 'with_iv'].map(read)).toEqual([
    [false, false, false],
    [true, false, false],
    [false, true, true],
  ]);
});

test('without wlan.retransmitted, a repeated frame is not read again', () => {
  const frames = [dataFrame(1, 1, LLC), dataFrame(9, 1, LLC), dataFrame(9, 2, LLC)];
  expect(values('icmp.type', frames, {}, { encap: 20 })).toEqual(['8', '8', '8']);
  const packets = dissect(frames, { encap: 20, preferences: { 'wlan.retransmitted': false } });
  expect(packets.map(({ fields }) => fields['icmp.type'])).toEqual(['8', undefined, '8']);
  expect(packets[1].fields['wlan.analysis.retransmission_frame']).toBe('1');
});

test('bgp.asn_len settles a path that reads both ways', () => {
  const attribute = join(hex('4002'), prefixed(1, hex('0202 0001 0002 0201 0003')));
  const body = join([2], be(2, 0), prefixed(2, attribute));
  const frames = [tcpFlow(179).client(join(Buffer.alloc(16, 0xff), be(2, 18 + body.length), body))];
  const name = 'bgp.update.path_attribute.as_path_segment';
  expect(values(`${name}.as2`, frames, { 'bgp.asn_len': 'two' })).toEqual(['1,2,3']);
  expect(values(`${name}.as4`, frames, { 'bgp.asn_len': 'four' })).toEqual(['65538,33619971']);
});

test('json.compact_form has a line for each value', () => {
  const body = '{"a": [1, "x\\n", [true], {}], "b": {"c": null}}';
  const request = `POST / HTTP/1.1\r\nContent-Type: application/json\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
  const [{ text }] = dissect([tcpFlow(80).client(request)], { preferences: { 'json.compact_form': true } });
  expect(text).toContain(`
    JSON compact form: {...}
        "a": [...]
            0: 1
            1: "x\\n"
            2: [...]
                0: true
            3: {}
        "b": {...}
            "c": null
    Object`);
});

const sip = (line: string) => udpFrame(5060, 5060, `${line}\r\nCall-ID: a\r\n\r\n`);

test('sip.display_raw_text repeats the lines', () => {
  const frames = [sip('SIP/2.0 200 OK')];
  const raw = { 'sip.display_raw_text': true };
  expect(values('raw_sip.line', frames)).toEqual([undefined]);
  expect(dissect(frames, { preferences: raw })[0].text).toContain(
    'raw text)\n    SIP/2.0 200 OK\\r\\n\n    Call-ID: a\\r\\n',
  );
  expect(values('raw_sip.line', frames, { ...raw, 'sip.display_raw_text_without_crlf': true })).toEqual([
    'SIP/2.0 200 OK  ,Call-ID: a  ,  ',
  ]);
});

test('without sip.strict_sip_version, any version is SIP', () => {
  const frames = ['OPTIONS sip:a@b SIP/3.0', 'SIP/2.10 200 OK', 'OPTIONS sip:a@b FOO/2.0'].map(sip);
  expect(values('sip.Call-ID', frames)).toEqual([undefined, undefined, undefined]);
  const packets = dissect(frames, { preferences: { 'sip.strict_sip_version': false } });
  expect(packets.map(({ fields }) => fields['sip.Method'] ?? fields['sip.Status-Code'])).toEqual([
    'OPTIONS',
    '200',
    undefined,
  ]);
});

test('an RTCP round trip is the time since the sender report, less the time that it was held', () => {
  const flow = udpFlow(6001, 5001);
  const answer = (stamp: number, held: number) =>
    flow.server(hex('81c90007 00000002 00000001'), Buffer.alloc(12), be(4, stamp), be(4, held));
  const report = flow.client(hex('80c80006 00000001 e0001234 56780000'), Buffer.alloc(12));
  const frames = [report, answer(0x12345678, 400), answer(0x12345678, 0x10000), answer(1, 0)];
  const on = { 'rtcp.show_roundtrip_calculation': true };
  expect(values('rtcp.lsr-frame', frames).some(Boolean)).toBe(false);
  expect(values('rtcp.roundtrip-delay', frames, on)).toEqual([undefined, undefined, '-980', undefined]);
  expect(values('rtcp.roundtrip-delay', frames, { ...on, 'rtcp.roundtrip_min_threshhold': 4 })[1]).toBe('4');
});

test('tftp.defragment shows the file at its last block', () => {
  const flow = udpFlow(69);
  const block = (number: number, size: number) => flow.server(be(2, 3), be(2, number), Buffer.alloc(size, number));
  const frames = [flow.client(be(2, 1), 'f\0octet\0'), block(1, 512), block(1, 512), block(2, 5)];
  const on = { 'tftp.defragment': true };
  expect(values('data.len', frames)).toEqual([undefined, '512', '512', '5']);
  expect(values('data.len', frames, on)).toEqual([undefined, '512', '512', '517']);
  expect(values('tftp.reassembled_in', frames, on, { twoPass: true })[1]).toBe('4');
});

test('radius.show_length gives the length of each value', () => {
  const frames = [udpFrame(50000, 1812, join(hex('0101 0019'), Buffer.alloc(16), hex('0105'), 'bob'))];
  expect(values('radius.User_Name.len', frames)).toEqual([undefined]);
  expect(values('radius.User_Name.len', frames, { 'radius.show_length': true })).toEqual(['3']);
});

test('nfs.file_name_snooping names the handles that MNT and LOOKUP gave', () => {
  const flow = udpFlow(2049);
  const words = (...numbers: number[]) => join(...numbers.map((number) => be(4, number)));
  const counted = (text: string) => join(prefixed(4, text), Buffer.alloc(-text.length & 3));
  const call = (id: number, program: number, procedure: number, ...parts: Part[]) =>
    flow.client(words(id, 0, 2, program, 3, procedure, 0, 0, 0, 0), ...parts);
  const reply = (id: number, handle: string) => flow.server(words(id, 1, 0, 0, 0, 0, 0), counted(handle), words(0, 0));
  const frames = [
    call(1, 100005, 1, counted('/srv')),
    reply(1, 'ROOT'),
    call(2, 100003, 3, counted('ROOT'), counted('a')),
    reply(2, 'FILE'),
    call(3, 100003, 3, counted('ROOT'), counted('.')),
    reply(3, 'ROOT'),
    call(4, 100003, 1, counted('FILE')),
  ];
  expect(values('nfs.name', frames)[6]).toBeUndefined();
  expect(values('nfs.name', frames, { 'nfs.file_name_snooping': true }).slice(2)).toEqual([
    '192.0.2.2:/srv,a',
    'a',
    '192.0.2.2:/srv,.',
    '192.0.2.2:/srv',
    'a',
  ]);
});
