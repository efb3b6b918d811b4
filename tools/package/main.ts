/** Builds dist/release: `npm run package -- [--target TARGET]... [--tool TOOL]... [--no-archives]`. */
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { root } from '../build/paths.ts';
import { compileTools, toolNames } from '../build/tools.ts';
import { emptyFolder } from './files.ts';
import { buildArchives, buildFolder, releaseFolder, writeChecksums } from './release.ts';
import { TARGETS, targetNamed } from './targets.ts';

async function main(): Promise<void> {
  const { values } = parseArgs({
    allowNegative: true,
    options: {
      target: { type: 'string', multiple: true },
      tool: { type: 'string', multiple: true },
      archives: { type: 'boolean', default: true },
    },
  });
  const targets = values.target?.map(targetNamed) ?? TARGETS;
  const tools = values.tool ?? toolNames();
  const compiled = emptyFolder(join(root, 'dist/compiled'));
  await compileTools(tools, compiled);
  for (const target of targets) {
    await buildFolder(target, tools, compiled);
    if (values.archives) buildArchives(target, tools);
    console.log(`Built ${join(releaseFolder, target.name)}`);
  }
  if (values.archives) writeChecksums(releaseFolder, false);
}

await main().catch((error: Error) => {
  console.error(`package: ${error.message}`);
  process.exitCode = 1;
});
