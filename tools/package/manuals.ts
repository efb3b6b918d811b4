import { bundleOptions } from '../build/bundle.ts';
import { evaluate } from '../build/evaluate.ts';
import { root } from '../build/paths.ts';
import type { Files } from './files.ts';

/** Each tool's man page and completions, laid out as under /usr/share. */
export async function manuals(tools: readonly string[]): Promise<Files> {
  const contents = `import * as docs from './tools/docs/index.ts';
    ${tools.map((name) => `import { tool as ${name} } from './apps/${name}/src/tool.ts';`).join('\n')}
    export const files = [${tools}].flatMap((tool) => [
      ['man/man1/' + tool.name + '.1', docs.manPage(tool, ${JSON.stringify(tools)})],
      ['bash-completion/completions/' + tool.name, docs.bashCompletion(tool)],
      ['zsh/site-functions/_' + tool.name, docs.zshCompletion(tool)],
      ['fish/vendor_completions.d/' + tool.name + '.fish', docs.fishCompletion(tool)],
    ]);`;
  const { files } = await evaluate<{ files: [string, string][] }>({
    ...bundleOptions,
    stdin: { contents, resolveDir: root },
  });
  return Object.fromEntries(files);
}
