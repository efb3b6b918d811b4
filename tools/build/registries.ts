/** The public registries, as text that is searched in place. */

/** Sorted lines of six hex digits and the owner of that MAC prefix. */
export function vendorLines(json: Buffer): string {
  const entries = Object.entries<string>(JSON.parse(`${json}`)).filter(([prefix]) => prefix.length === 6);
  return entries
    .map(([prefix, owner]) => `\n${prefix.toLowerCase()}${owner.split('\n', 1)[0].trim()}`)
    .sort()
    .join('');
}

/** Of a port's several names the package keeps the last, which may be an old spelling; Wireshark shows the first. */
const FIRST_NAMES: Readonly<Record<number, string>> = {
  42: 'name',
  80: 'http',
  113: 'ident',
  465: 'urd',
  631: 'ipp',
  1701: 'l2f',
  3000: 'hbci',
};

/** Lines of `80/tcp http`. */
export function serviceLines(json: Buffer): string {
  return Object.entries<string[]>(JSON.parse(`${json}`))
    .flatMap(([port, [name]]) =>
      name ? `\n${port} ${FIRST_NAMES[Number.parseInt(port, 10)] ?? name.replace(/[_./*]/g, '-')}` : [],
    )
    .join('');
}
