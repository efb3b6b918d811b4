import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { binFolder, captured, describeLive, frames, privateNetwork } from '@dorsal/testing';
import { expect, test } from 'vitest';

const USER = 65534;
const isStandalone = statSync(join(binFolder, 'dumpcap')).size > 1e6;

/** A copy of dumpcap that only root and the user can run, and a home for that user. */
async function installation(grant = 'setcap cap_net_raw,cap_net_admin=eip dumpcap') {
  const net = await privateNetwork();
  chmodSync(net.folder, 0o755);
  copyFileSync(join(binFolder, 'dumpcap'), net.path('dumpcap'));
  net.shell(`chgrp ${USER} dumpcap; chmod 750 dumpcap; install -d -o ${USER} home; ${grant}`);
  // setpriv's own capabilities end with the shell's start, so that the user gains them only from the file.
  const become = ['setpriv', `--reuid=${USER}`, `--regid=${USER}`, '--clear-groups', 'sh', '-c', 'exec "$@"', 'sh'];
  const asUser = (line: string, env?: Record<string, string>) => net.inside([...become, ...line.split(' ')], env);
  writeFileSync(net.path('home/marker.cjs'), `require('fs').writeFileSync('${net.path('home/ran')}', '')`);
  return { ...net, asUser, markerRan: () => existsSync(net.path('home/ran')) };
}

const CAPTURE = './dumpcap -i near -w home/out.pcapng';

describeLive(
  "dumpcap's privileges",
  () => {
    test('without the right to capture, it says how to get it', async () => {
      const net = await installation('true');
      const { status, stderr } = await net.asUser(CAPTURE).ended();
      expect(status).toBe(1);
      expect(stderr).toContain(`sudo setcap cap_net_raw,cap_net_admin=eip ${net.path('dumpcap')}\n`);
      expect(stderr).toContain('--cap-add=NET_RAW');
    });

    test('an ordinary user captures, and no thread keeps a capability', async () => {
      const net = await installation();
      const dumpcap = await net.asUser(CAPTURE).says('File:');
      const tasks = `/proc/${dumpcap.child.pid}/task`;
      const threads = readdirSync(tasks).map((thread) => readFileSync(join(tasks, thread, 'status'), 'utf8'));
      expect(threads.length).toBeGreaterThan(1);
      for (const status of threads) expect(status.match(/^Cap(Inh|Prm|Eff|Amb):\s+0+$/gm)).toHaveLength(4);
      await net.send('far', frames(3));
      await dumpcap.ended('SIGINT');
      expect(captured(net.path('home/out.pcapng')).frames).toEqual(frames(3));
      expect(statSync(net.path('home/out.pcapng')).uid).toBe(USER);
    });

    test('tshark captures through the dumpcap beside it, and has no capability itself', async () => {
      const net = await installation();
      copyFileSync(join(binFolder, 'tshark'), net.path('tshark'));
      const tshark = await net.asUser('./tshark -i near -c 1 -T fields -e ip.dst').says('Capture started');
      expect(readFileSync(`/proc/${tshark.child.pid}/status`, 'utf8')).toMatch(/^CapPrm:\s+0+$/m);
      await net.send('far', frames(1));
      expect(await tshark.ended()).toMatchObject({ status: 0, stdout: '192.0.2.2\n' });
    });

    test("the runtime's flags are not understood", async () => {
      const net = await installation();
      for (const flag of [
        '--require=./home/marker.cjs',
        '--node-options=--require=./home/marker.cjs',
        '-e 1',
        '--inspect',
      ]) {
        expect(await net.asUser(`./dumpcap ${flag}`).ended()).toMatchObject({
          status: 1,
          stderr: expect.stringMatching(/^dumpcap: .*option/),
        });
      }
      expect(net.markerRan()).toBe(false);
    });

    test('neither the environment nor SIGUSR1 gets code run, and native code comes from safe places', async () => {
      const net = await installation();
      const [home, marker] = [net.path('home'), net.path('home/marker.cjs')];
      mkdirSync(join(home, 'koffi'));
      copyFileSync(marker, join(home, 'koffi/index.js'));
      net.shell('cp $(ls /usr/lib*/*/libpcap.so.* | head -1) home/libpcap.so.1');
      const env = {
        ...{ NODE_OPTIONS: `--require=${marker}`, NODE_REPL_EXTERNAL_MODULE: marker, NODE_PATH: home },
        ...{ LD_LIBRARY_PATH: home, LD_PRELOAD: join(home, 'libpcap.so.1'), HOME: home, TMPDIR: home },
      };
      const dumpcap = await net.asUser(CAPTURE, env).says('File:');
      const { pid } = dumpcap.child;
      const code = [...readFileSync(`/proc/${pid}/maps`, 'utf8').matchAll(/ r-xp .*? (\/.*)/g)].map(([, path]) => path);
      const unnamed = code.filter((path) => /^\/(tmp|dev\/shm|var\/tmp)\/#\d+ \(deleted\)$/.test(path));
      expect(unnamed).toHaveLength(1);
      const named = code.filter((path) => path !== unnamed[0] && path !== net.path('dumpcap'));
      for (const path of named) expect(path).toMatch(/^\/(usr\/)?lib/);
      expect((await net.asUser(`ls /proc/${pid}/fd/`).ended()).stderr).toContain('Permission denied');
      dumpcap.child.kill('SIGUSR1');
      await net.send('far', frames(1));
      expect(net.shell('ss -Hltn')).toBe('');
      expect((await dumpcap.ended('SIGINT')).stderr).not.toContain('Debugger');
      expect(net.markerRan()).toBe(false);
    });

    test('installed setuid, it refuses before it opens any file', async () => {
      const net = await installation('chmod u+s dumpcap');
      const result = await net.asUser('./dumpcap --log-file log -i near -w out.pcapng').ended();
      expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('must not be installed setuid') });
      expect(readdirSync(net.folder).sort()).toEqual(['dumpcap', 'home']);
    });
  },
  isStandalone ? undefined : 'they need the standalone executables: set DORSAL_BIN to their folder',
);
