import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { run, scratchFolder } from '@dorsal/testing';
import { be, join as bytes, pcapFile, udpFrame } from '../../libs/dissectors/src/testing/packets.ts';

export const SENSORS = pcapFile([
  udpFrame(50000, 7700, bytes([1], be(2, 21), 'hall')),
  udpFrame(50000, 7700, bytes([1], be(2, 0xfffc), 'roof')),
]);

/** Runs tshark in a home folder that holds these files and `sensors.pcap`. */
export function tsharkWith(files: Record<string, string | Buffer>, ...args: string[]) {
  const cwd = scratchFolder();
  for (const [name, content] of Object.entries({ 'sensors.pcap': SENSORS, ...files })) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), content);
  }
  return { cwd, ...run('tshark', args, { cwd }) };
}

/** The manual's worked example in a language: its source, the command's arguments, and what that prints. */
export function manualExample(language: string) {
  const manual = readFileSync(join(import.meta.dirname, '../../docs/plugins.md'), 'utf8');
  const pattern = new RegExp(`\`\`\`${language}\n(.*?)\`\`\`\n\n\`\`\`console\n\\$ tshark (.*?)\n(.*?)\`\`\``, 's');
  const [, source, command, output] = pattern.exec(manual)!;
  return { source, output, args: command.match(/'[^']*'|\S+/g)!.map((word) => word.replaceAll("'", '')) };
}
