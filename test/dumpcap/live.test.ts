import { readdirSync, statSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { captured, describeLive, eventually, frame, frames, privateNetwork, seriesCounts } from '@dorsal/testing';
import { commentsIn, Encap } from '@dorsal/wiretap';
import { expect, test } from 'vitest';

describeLive('dumpcap on interfaces', () => {
  test('records what a second capturer sees, with kernel times and counts', async () => {
    const net = await privateNetwork();
    const dumpcap = await net.tool('dumpcap -i near -c 20 -w out.pcapng --capture-comment hello').says('File:');
    const witness = await net.listen('near', 20);
    const before = Math.floor(Date.now() / 1000);
    await net.send('far', frames(20));
    expect((await dumpcap.ended()).stderr).toContain("Packets received/dropped on interface 'near': 20/0");
    const file = captured(net.path('out.pcapng'));
    expect(file.frames).toEqual(frames(20));
    expect((await witness.ended()).stdout.trim().split('\n')).toEqual(file.frames.map((each) => each.toString('hex')));
    expect(file).toMatchObject({ links: [{ name: 'near', precision: 9 }], counts: [{ received: 20, dropped: 0 }] });
    expect(file.packets.some(({ nanoseconds }) => nanoseconds % 1000 !== 0)).toBe(true);
    expect(file.packets.every(({ seconds }) => seconds >= before && seconds <= Date.now() / 1000)).toBe(true);
    expect(commentsIn(file.section)).toEqual(['hello']);
    expect(statSync(net.path('out.pcapng')).mode & 0o777).toBe(0o600);
  });

  test('gives each interface its own filter, length, link type and mode', async () => {
    const net = await privateNetwork();
    const line = 'dumpcap -g -w out.pcapng -B 4 -i near -s 50 -p -f udp -i lo -f tcp -i any -y LINUX_SLL2 -f ip[9]==99';
    const dumpcap = await net.tool(line).says('File:');
    expect(net.shell('ip -d link show near')).toContain('promiscuity 0');
    expect(net.shell('ip -d link show lo')).toContain('promiscuity 1');
    await net.send('far', [frame({ size: 200 }), frame({ protocol: 6 })]);
    await net.send('lo', [frame(), frame({ protocol: 6 }), frame({ protocol: 99 })]);
    expect(await dumpcap.ended('SIGINT')).toMatchObject({ status: 0 });
    const { packets, links } = captured(net.path('out.pcapng'));
    const seen = packets.map(({ link, bytes, length }) => `${link} ${bytes.length}/${length}`);
    expect(seen.sort()).toEqual(['any 66/66', 'lo 60/60', 'near 50/200']);
    expect(links.map(({ encap }) => encap)).toEqual([Encap.ether, Encap.ether, Encap.sll2]);
    expect(statSync(net.path('out.pcapng')).mode & 0o777).toBe(0o640);
  });

  test('answers questions about interfaces, and takes one by its number', async () => {
    const net = await privateNetwork();
    const ask = async (line: string) => (await net.tool(`dumpcap ${line}`).ended()).stdout;
    const number = /^(\d+)\. lo \(Loopback\)$/m.exec(await ask('-D'))![1];
    expect(await ask('-D -M')).toMatch(/\. lo\t\tLoopback\t0\t127\.0\.0\.1(,::1)?\tloopback\t$/m);
    expect(await ask(`-L -i ${number}`)).toBe(
      'Data link types of interface lo (use option -y to set):\n  EN10MB (Ethernet)\n',
    );
    expect(await ask('-i lo --list-time-stamp-types')).toContain('  host (Host)');
    expect(await ask('-i lo -d -f ip')).toMatch(/^\(000\) ldh +\[12\]\n\(001\) jeq +#0x800/);
    const counter = net.tool('dumpcap -S -M -i near');
    await eventually(() => expect(counter.stdout).toContain('near\t0\t0'));
    await net.send('far', frames(3));
    await eventually(() => expect(counter.stdout).toContain('near\t3\t0'));
    expect(await counter.ended('SIGINT')).toMatchObject({ status: 0 });
  });

  test.each(['SIGINT', 'SIGTERM'] as const)('%s keeps what the kernel still holds', async (signal) => {
    const net = await privateNetwork();
    const dumpcap = await net.tool('dumpcap -i near -P --update-interval 5000 --temp-dir .').says('File:');
    dumpcap.child.kill('SIGSTOP');
    await net.send('far', frames(50));
    dumpcap.child.kill(signal);
    expect(await dumpcap.ended('SIGCONT')).toMatchObject({ status: 0 });
    expect(captured(net.path(readdirSync(net.folder)[0]))).toMatchObject({ format: 'pcap', frames: frames(50) });
  });

  test('a file is whole without being closed', async () => {
    const net = await privateNetwork();
    const dumpcap = await net.tool('dumpcap -i near -w out.pcapng').says('File:');
    await net.send('far', frames(5));
    await eventually(() => expect(captured(net.path('out.pcapng')).packets).toHaveLength(5));
    await dumpcap.ended('SIGKILL');
    expect(captured(net.path('out.pcapng')).frames).toEqual(frames(5));
  });

  test('counts what the kernel dropped', async () => {
    const net = await privateNetwork();
    const dumpcap = await net.tool('dumpcap -i lo -B 1 -w out.pcapng').says('File:');
    dumpcap.child.kill('SIGSTOP');
    for (let round = 0; round < 5; round++) await net.send('lo', frames(10, { size: 40_000 }));
    dumpcap.child.kill('SIGCONT');
    const { stderr } = await dumpcap.ended('SIGINT');
    const { counts, packets } = captured(net.path('out.pcapng'));
    expect(counts[0].dropped).toBeGreaterThan(0);
    expect(stderr).toContain(`: ${packets.length}/${counts[0].dropped} (pcap:`);
  });

  test('time ends files and the capture, even when no packet comes', async () => {
    const net = await privateNetwork();
    await net.tool('dumpcap -i near -b duration:0.2 -b files:2 -a files:3 -w ring.pcapng').ended();
    expect(seriesCounts(net.folder)).toEqual({ 2: 0, 3: 0 });
    expect(await net.tool('dumpcap -Q -i near -a duration:0.2 -w -').ended()).toMatchObject({ status: 0, stderr: '' });
  });

  test('a reader that pauses loses nothing', async () => {
    const net = await privateNetwork();
    const dumpcap = await net.tool('dumpcap -i lo -B 4 -w -').says('File:');
    dumpcap.child.stdout.pause();
    for (let round = 0; round < 12; round++) {
      await net.send('lo', frames(10, { size: 40_000 }));
      await delay(50);
    }
    dumpcap.child.stdout.resume();
    expect((await dumpcap.ended('SIGINT')).stderr).toContain(': 120/0 ');
  });

  test('--ssh-filter leaves out one connection, in both directions', async () => {
    const net = await privateNetwork();
    const env = { SSH_CONNECTION: '192.0.2.2 50000 192.0.2.1 22' };
    const dumpcap = await net.tool('dumpcap -i near --ssh-filter -f tcp -w out.pcapng', [], env).says('File:');
    const other = frame({ protocol: 6, from: 22, to: 50001 });
    const reply = frame({ protocol: 6, from: 22, to: 50000 });
    const request = frame({ protocol: 6, from: 50000, to: 22 });
    request.write('c0000202c0000201', 26, 'hex');
    await net.send('far', [request, reply, other, frame()]);
    await dumpcap.ended('SIGINT');
    expect(captured(net.path('out.pcapng')).frames).toEqual([other]);
  });

  test.each([
    ['-i near -f bogus', 'Invalid capture filter "bogus"'],
    ['-i absent', 'There is no device named "absent"'],
    ['-i 99', 'no interface with the number 99'],
    ['-i near -I', 'monitor mode'],
    ['-i near -y PPP', 'PPP is not one of'],
    ['-i near --time-stamp-type sundial', 'no time stamp type "sundial"'],
  ])('refuses %s', async (line, message) => {
    const net = await privateNetwork();
    expect(await net.tool(`dumpcap -w out ${line}`).ended()).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(message),
    });
    expect(readdirSync(net.folder)).toEqual([]);
  });

  test('a vanished interface is an error, after a whole file', async () => {
    const net = await privateNetwork();
    const dumpcap = await net.tool('dumpcap -i near -w out.pcapng').says('File:');
    await net.send('far', frames(2));
    await dumpcap.says('Packets: ');
    net.shell('ip link delete near');
    expect(await dumpcap.ended()).toMatchObject({ status: 1, stderr: expect.stringContaining('disappeared') });
    expect(captured(net.path('out.pcapng')).frames).toEqual(frames(2));
  });

  test('a full disk is an error', async () => {
    const net = await privateNetwork();
    net.shell('mkdir small; mount -t tmpfs -o size=8k none small');
    const dumpcap = await net.tool('dumpcap -i near -w small/out.pcapng').says('File:');
    await net.send('far', frames(20, { size: 1000 }));
    expect(await dumpcap.ended()).toMatchObject({ status: 1, stderr: expect.stringContaining('no space left') });
  });

  test('without libpcap it says what to install, and pipes still work', async () => {
    const net = await privateNetwork();
    await net.tool('dumpcap -i lo -a duration:0.01 -w empty.pcapng').ended();
    net.shell('for library in /usr/lib*/*/libpcap.so.*; do mount --bind /dev/null $library; done; mkfifo fifo');
    expect(await net.tool('dumpcap -i lo').ended()).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('apt install'),
    });
    const piped = net.tool('dumpcap -i fifo -w out.pcapng');
    net.inside(['cp', 'empty.pcapng', 'fifo']);
    expect(await piped.ended()).toMatchObject({ status: 0 });
  });
});
