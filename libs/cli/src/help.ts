import type { Option } from './options.ts';
import { optionGroups, type Tool } from './tool.ts';
import { versionLine } from './version.ts';

function spelling<S>({ short, long, value }: Option<S>): string {
  return [short && `-${short}`, long && `--${long}`].filter(Boolean).join(', ') + (value ? ` <${value}>` : '');
}

export function helpText<S>(tool: Tool<S>): string {
  const lines = [versionLine(tool.title), tool.summary, '', `Usage: ${tool.name} ${tool.usage}`];
  for (const { title, options } of optionGroups(tool)) {
    lines.push('', `${title}:`);
    for (const option of options) if (!option.hidden) lines.push(`  ${spelling(option).padEnd(30)} ${option.help}`);
  }
  lines.push('', 'Examples:');
  for (const { command, purpose } of tool.examples) lines.push(`  # ${purpose}`, `  ${command}`);
  return lines.join('\n');
}
