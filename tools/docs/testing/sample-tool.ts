const apply = () => {};

/** Has one option of each kind, and text that each output must escape. */
export const sampleTool = {
  name: 'sample',
  title: 'Sample',
  summary: 'Try things.',
  usage: '[options] FILE',
  examples: [{ command: "sample -f '^a\\d' in", purpose: '.Start with a dot' }],
  groups: [
    {
      title: 'The "main" ones',
      options: [
        { short: 'q', long: 'quiet', help: "Don't [ever] say: $(much) µ", apply },
        { short: 'r', value: 'FILE', help: 'Read', apply },
        { long: 'into', value: 'DIR', help: 'Write', apply },
        {
          short: 'F',
          long: 'format',
          value: 'FORMAT',
          choices: () => ['pcap', 'pcapng', 'snoop'],
          withoutValue: apply,
          help: 'Choose',
          apply,
        },
        { short: 'u', value: 's|hms', help: 'Units', apply },
        { short: 'c', value: 'NUMBER:TEXT', help: 'Count', apply },
      ],
    },
    { title: 'Old', options: [{ long: 'secret', hidden: true, help: 'Old', apply }] },
  ],
  defaults: () => ({}),
  run: () => 0,
};
