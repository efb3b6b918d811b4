import { importText, openText } from '../index.ts';

export const NOW = new Date('2020-06-15T12:30:45Z');

/** Gives a few bytes at each read, as a pipe may. */
export function trickle(bytes, size) {
  let at = 0;
  return {
    read(into, offset, length) {
      const part = bytes.subarray(at, at + Math.min(size, length));
      into.set(part, offset);
      at += part.length;
      return part.length;
    },
    close() {},
  };
}

/** All that an import yields, with data in hex and times as decimal seconds. */
export function imported(text, options = {}) {
  const [data, times, recordOptions, warnings] = [[], [], [], []];
  const summary = importText(
    openText(typeof text === 'string' ? Buffer.from(text) : text),
    { now: NOW, ...options },
    {
      packet(record) {
        data.push(record.bytes().toString('hex'));
        times.push(`${record.seconds}.${String(record.nanoseconds).padStart(9, '0')}`);
        recordOptions.push(Object.fromEntries(record.options.map(({ code, value }) => [code, value[0]])));
      },
      warning: (message) => warnings.push(message),
    },
  );
  return { data, times, options: recordOptions, warnings, ...summary };
}

/** A dump in the manner of xxd, with a column of text. */
export function dumpOf(bytes, { group = 1, perLine = 16, offset = (at) => at.toString(16).padStart(4, '0') } = {}) {
  let text = '';
  for (let at = 0; at < bytes.length; at += perLine) {
    const row = Buffer.from(bytes.subarray(at, at + perLine));
    const words = row.toString('hex').match(new RegExp(`.{1,${2 * group}}`, 'g'));
    text += `${offset(at)} ${words.join(' ')}  ${row.toString('latin1').replace(/[^ -~]/g, '.')}\n`;
  }
  return text;
}
