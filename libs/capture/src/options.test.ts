import { parseOptions } from '@dorsal/cli';
import { expect, test } from 'vitest';
import { conditionOptions, interfaceOptions } from './options.ts';
import { defaultCaptureSettings, requestedInterfaces } from './settings.ts';
import { sshExclusion } from './ssh-filter.ts';

function parse(args: string[]) {
  const capture = defaultCaptureSettings();
  parseOptions([...interfaceOptions.options, ...conditionOptions.options], args, { capture });
  return capture;
}

test('an option is for the last interface, or before any, for all', () => {
  expect(requestedInterfaces(parse('-s 100 -i a -f udp -i b -p -s 0'.split(' ')))).toMatchObject([
    { name: 'a', snapLength: 100, filter: 'udp', isPromiscuous: true },
    { name: 'b', snapLength: undefined, isPromiscuous: false },
  ]);
});

test('the arguments for dumpcap mean the same again', () => {
  const capture = parse(['-pfudp port 53', '--interface=a', '--buffer', '8', '-i', '-', '-L']);
  expect(parse(capture.interfaceArguments)).toEqual(capture);
});

test.each(['duration', 'duration:0', 'duration:soon', 'packets:1.5', 'constructor:1'])(
  '-b %s is refused',
  (condition) => {
    expect(() => parse(['-b', condition])).toThrow(/"/);
  },
);

test('SSH_CONNECTION gives addresses as they are on the wire, and nothing else', () => {
  expect(sshExclusion(undefined)).toBeUndefined();
  expect(sshExclusion('fe80::1%eth0 5 fe80::2%eth0 22')).toContain(
    'src host fe80::1 and tcp src port 5 and dst host fe80::2 ',
  );
  expect(sshExclusion('::ffff:192.0.2.1 5 ::ffff:192.0.2.2 22')).toContain('src host 192.0.2.1 ');
  expect(() => sshExclusion('a) or (b 5 192.0.2.2 22')).toThrow('SSH_CONNECTION');
});
