/** The cells of a line such as `"a","b\x22c",0a0b`, as tables and lists of columns are written. */
export function parseRow(line: string): string[] {
  const decode = (cell: string): string =>
    Buffer.from(
      Buffer.from(cell)
        .toString('latin1')
        .replace(
          /\\(?:x([\da-f]{2})|(["\\]))/gi,
          (_, code, plain) => plain ?? String.fromCharCode(Number.parseInt(code, 16)),
        ),
      'latin1',
    ).toString();
  return Array.from(line.trim().matchAll(/(?:^|,)\s*(?:"((?:[^"\\]|\\.)*)"\s*|([^,]*))/g), ([, quoted, bare]) =>
    quoted === undefined ? bare.trim() : decode(quoted),
  );
}
