const IPV6_GROUPS = 8;

export function parseIpv4(text: string): Uint8Array | undefined {
  const parts = text.split('.');
  const isValid = parts.length === 4 && parts.every((part) => /^(0|[1-9]\d*)$/.test(part) && Number(part) <= 0xff);
  return isValid ? Uint8Array.from(parts, Number) : undefined;
}

function ipv4AsGroups(text: string): string {
  const address = parseIpv4(text);
  return address ? Buffer.from(address).toString('hex').replace(/^.{4}/, '$&:') : text;
}

/** RFC 4291, section 2.2. */
export function parseIpv6(text: string): Uint8Array | undefined {
  const inHex = text.replace(/(?<=:)\d+\.[\d.]+$/, ipv4AsGroups);
  const [head, tail, ...more] = inHex.split('::').map((half) => (half === '' ? [] : half.split(':')));
  const omitted = IPV6_GROUPS - head.length - (tail?.length ?? 0);
  if (more.length > 0 || (tail ? omitted < 1 : omitted !== 0)) return undefined;
  const groups = [...head, ...Array<string>(omitted).fill('0'), ...(tail ?? [])];
  if (!groups.every((group) => /^[\da-f]{1,4}$/i.test(group))) return undefined;
  return Buffer.from(groups.map((group) => group.padStart(4, '0')).join(''), 'hex');
}
