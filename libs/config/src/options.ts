import type { Option, OptionGroup } from '@dorsal/cli';
import type { Adjustment, Configuration } from './configure.ts';

export interface DissectionSettings {
  profile?: string;
  readonly adjustments: Adjustment[];
}

function adjusting(
  option: Omit<Option<DissectionSettings>, 'apply'>,
  adjust: (configuration: Configuration, value: string) => void,
): Option<DissectionSettings> {
  return {
    ...option,
    apply: ({ adjustments }, value) => adjustments.push((configuration) => adjust(configuration, value)),
  };
}

/** The options that tshark and rawshark share. */
export const preferenceOptions: readonly Option<DissectionSettings>[] = [
  adjusting({ short: 'o', value: 'NAME:VALUE', help: 'Set a preference' }, (configuration, setting) =>
    configuration.setPreference(setting),
  ),
  adjusting({ short: 'n', help: 'Resolve no names' }, (configuration) => configuration.setResolution('')),
  adjusting(
    {
      short: 'N',
      value: 'KINDS',
      help: 'Resolve only: m MAC, n network, t ports, v VLANs; network names from d captured DNS, N the system',
    },
    (configuration, letters) => configuration.setResolution(letters),
  ),
];

export const dissectionOptions: OptionGroup<DissectionSettings> = {
  title: 'Dissection',
  options: [
    ...preferenceOptions,
    adjusting({ short: 'H', value: 'FILE', help: 'Take host names from this hosts file' }, (configuration, path) =>
      configuration.addHostsFile(path),
    ),
    {
      short: 'C',
      value: 'PROFILE',
      help: 'Use this configuration profile',
      apply(settings, name) {
        settings.profile = name;
      },
    },
    adjusting(
      { short: 'd', value: 'TABLE==KEY,PROTOCOL', help: 'Decode as, for example tcp.port==8888,http' },
      (configuration, rule) => configuration.decodeAs(rule),
    ),
    adjusting({ long: 'enable-protocol', value: 'NAMES', help: 'Switch protocols on' }, (configuration, list) =>
      configuration.switchProtocols(list, true),
    ),
    adjusting({ long: 'disable-protocol', value: 'NAMES', help: 'Switch protocols off' }, (configuration, list) =>
      configuration.switchProtocols(list, false),
    ),
    adjusting({ long: 'disable-all-protocols', help: 'Switch every protocol off' }, (configuration) =>
      configuration.disableAllProtocols(),
    ),
    adjusting({ long: 'only-protocols', value: 'NAMES', help: 'Switch all but these off' }, (configuration, list) => {
      configuration.disableAllProtocols();
      configuration.switchProtocols(list, true);
    }),
    adjusting(
      { long: 'enable-heuristic', value: 'NAME', help: 'Switch a heuristic on, such as rtp_udp' },
      (configuration, name) => configuration.switchHeuristic(name, true),
    ),
    adjusting({ long: 'disable-heuristic', value: 'NAME', help: 'Switch a heuristic off' }, (configuration, name) =>
      configuration.switchHeuristic(name, false),
    ),
  ],
};
