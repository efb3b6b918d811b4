/** Headless Chromium, driven through its debugging pipe. It can resolve no host name. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import type { Readable, Writable } from 'node:stream';
import { pathToFileURL } from 'node:url';

const CHROMIUM = process.env.CHROMIUM ?? 'chromium';
const FLAGS = [
  '--headless',
  '--no-sandbox',
  '--disable-gpu',
  '--disable-background-networking',
  '--host-resolver-rules=MAP * ~NOTFOUND',
  '--remote-debugging-pipe',
];

// biome-ignore lint/suspicious/noExplicitAny: the debugging protocol's messages are untyped JSON.
type Message = any;

export const hasBrowser = () => spawnSync(CHROMIUM, ['--version']).status === 0;

/** Loads a file. `profile` is a scratch folder. */
export async function openPage(path: string, profile: string) {
  const browser = spawn(CHROMIUM, [...FLAGS, `--user-data-dir=${profile}`], {
    stdio: ['ignore', 'ignore', 'ignore', 'pipe', 'pipe'],
  });
  const waiting = new Map<number | string, (message: Message) => void>();
  const events: Message[] = [];
  let unread = '';
  (browser.stdio[4] as Readable).setEncoding('utf8').on('data', (text) => {
    const messages = (unread + text).split('\0');
    unread = messages.pop() ?? '';
    for (const message of messages.map((each) => JSON.parse(each))) {
      if (message.method) events.push(message);
      waiting.get(message.id ?? message.method)?.(message.result);
    }
  });
  let sessionId: string | undefined;
  const next = (key: number | string) => new Promise<Message>((resolve) => waiting.set(key, resolve));
  const send = (method: string, params = {}) => {
    const id = waiting.size + 1;
    (browser.stdio[3] as Writable).write(`${JSON.stringify({ id, sessionId, method, params })}\0`);
    return next(id);
  };
  const { targetId } = await send('Target.createTarget', { url: 'about:blank' });
  ({ sessionId } = await send('Target.attachToTarget', { targetId, flatten: true }));
  for (const domain of ['Page', 'Network', 'Log', 'Runtime']) await send(`${domain}.enable`);
  await Promise.all([next('Page.loadEventFired'), send('Page.navigate', { url: pathToFileURL(path).href })]);
  return {
    send,
    evaluate: async (expression: string) =>
      (await send('Runtime.evaluate', { expression, returnByValue: true })).result.value,
    /** The parameters of each such event so far. */
    heard: (method: string) => events.filter((event) => event.method === method).map(({ params }) => params),
    async close() {
      sessionId = undefined;
      send('Browser.close');
      await once(browser, 'exit');
    },
  };
}
