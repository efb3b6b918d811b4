/** Builds dist/bin: `node tools/build/main.ts [TOOL...]`. */
import { buildTools, toolNames } from './tools.ts';

const asked = process.argv.slice(2);
await buildTools(asked.length > 0 ? asked : toolNames());
