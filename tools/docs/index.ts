/** Man pages and shell completions, each made from a tool's option table. */
export { bashCompletion } from './bash.ts';
export { fishCompletion } from './fish.ts';
export { manPage } from './man.ts';
export { zshCompletion } from './zsh.ts';
