/** The public registries, as text that is searched in place. */

/** Sorted lines of six hex digits and the owner of that MAC prefix. */
export function vendorLines(json: Buffer): string {
  const entries = Object.entries<string>(JSON.parse(`${json}`)).filter(([prefix]) => prefix.length === 6);
  return entries
    .map(([prefix, owner]) => `\n${prefix.toLowerCase()}${owner.split('\n', 1)[0].trim()}`)
    .sort()
    .join('');
}

/** Lines of `80/tcp http`. */
export function serviceLines(json: Buffer): string {
  return Object.entries<string[]>(JSON.parse(`${json}`))
    .flatMap(([port, [name]]) => (name ? `\n${port} ${name}` : []))
    .join('');
}
