import { enable, Log, logOptions, store, type Tool } from '@dorsal/cli';
import { dissectionOptions, openConfiguration } from '@dorsal/config';
import { catalog } from '@dorsal/dissectors';
import { ExitCode, UsageError } from '@dorsal/system';
import { type ClientSettings, serveClient } from './client.ts';

interface Settings extends ClientSettings {
  socket?: string;
  staysInForeground: boolean;
  /** This process serves one client of a listener. */
  isClient: boolean;
}

async function run(settings: Settings, operands: string[]): Promise<number> {
  const places = settings.socket === undefined ? operands : [settings.socket, ...operands];
  if (places.length > 1 || process.argv.length <= 2)
    throw new UsageError('Give "-" for the standard streams, or one socket: unix:PATH or tcp:ADDRESS:PORT.');
  const [place = '-'] = places;
  if (place === '-' || settings.isClient) {
    await serveClient(settings);
    return ExitCode.ok;
  }
  const { listen, listenInBackground } = await import('./sockets.ts');
  // On Windows a child ends with its parent.
  if (!settings.staysInForeground && process.platform !== 'win32') return listenInBackground();
  // A bad setting is refused now, and not to each client.
  openConfiguration(catalog, settings).session.close();
  return listen(place, settings.log);
}

export const tool: Tool<Settings> = {
  name: 'sharkd',
  title: 'Sharkd',
  summary: 'Answer JSON-RPC requests about a capture, on the standard streams or on a socket.',
  usage: '[options] -|SOCKET',
  examples: [
    { command: 'sharkd - < requests.jsonl', purpose: 'Answer a file of requests, one to a line' },
    { command: 'sharkd -a unix:/tmp/sharkd.sock -C voice', purpose: 'Serve clients in the background, with a profile' },
  ],
  groups: [
    {
      title: 'Clients',
      options: [
        {
          short: 'a',
          long: 'api',
          value: 'SOCKET',
          help: 'Listen on unix:PATH, unix:@NAME or tcp:ADDRESS:PORT',
          apply: store('socket'),
        },
        { long: 'foreground', help: 'Do not go into the background to listen', apply: enable('staysInForeground') },
        { short: 'm', help: 'Serve the standard streams', hidden: true, apply() {} },
        { long: 'client', help: "Serve one of a listener's clients", hidden: true, apply: enable('isClient') },
      ],
    },
    {
      ...dissectionOptions,
      options: dissectionOptions.options.map((option) =>
        option.short === 'C' ? { ...option, long: 'config-profile' } : option,
      ),
    },
    logOptions,
  ],
  defaults: () => ({ adjustments: [], staysInForeground: false, isClient: false, log: new Log('sharkd') }),
  run,
};
