/** The application layer of DNP3. */
import { expert, fields, flag, hex, type Packet, type Reader, SET, u8, u16, ZERO_TIME } from '@dorsal/epan';
import { CLASS_GROUP, GROUPS } from './library.ts';
import { readObject } from './objects.ts';

const FUNCTIONS: Readonly<Record<number, string>> = {
  ...[
    'Confirm',
    'Read',
    'Write',
    'Select',
    'Operate',
    'Direct Operate',
    'Direct Operate No Ack',
    'Immediate Freeze',
    'Immediate Freeze No Ack',
    'Freeze and Clear',
    'Freeze and Clear No ACK',
    'Freeze With Time',
    'Freeze With Time No ACK',
    'Cold Restart',
    'Warm Restart',
    'Initialize Data',
    'Initialize Application',
    'Start Application',
    'Stop Application',
    'Save Configuration',
    'Enable Spontaneous Messages',
    'Disable Spontaneous Messages',
    'Assign Classes',
    'Delay Measurement',
    'Record Current Time',
    'Open File',
    'Close File',
    'Delete File',
    'Get File Info',
    'Authenticate File',
    'Abort File',
    'Activate Config',
    'Authentication Request',
    'Authentication Error',
  ],
  129: 'Response',
  130: 'Unsolicited Response',
  131: 'Authentication Response',
};

const Code = { read: 1, write: 2, response: 129 } as const;
/** Trouble, and the faults of a request. */
const ABNORMAL = 0x403f;

const functionName = (code: number): string => FUNCTIONS[code] ?? `Unknown function (${hex(code, 2)})`;

const f = fields('dnp3.al', {
  ctl: u8('Application Control', {
    base: 'hex',
    summary: 'set',
    bits: {
      fir: flag('First', 0x80, SET),
      fin: flag('Final', 0x40, SET),
      con: flag('Confirm', 0x20, SET),
      uns: flag('Unsolicited', 0x10, SET),
      seq: u8('Sequence', { mask: 0x0f }),
    },
  }),
  func: u8('Application Layer Function Code', {
    labels: FUNCTIONS,
    label: (code) => `Function Code: ${functionName(code)} (${hex(code, 2)})`,
  }),
  iin: u16('Internal Indications', {
    base: 'hex',
    summary: 'set',
    bits: {
      'iin.rst': flag('Device Restart', 0x8000, SET),
      'iin.dt': flag('Device Trouble', 0x4000, SET),
      'iin.dol': flag('Digital Outputs in Local', 0x2000, SET),
      'iin.tsr': flag('Time Sync Required', 0x1000, SET),
      'iin.cls3d': flag('Class 3 Data Available', 0x0800, SET),
      'iin.cls2d': flag('Class 2 Data Available', 0x0400, SET),
      'iin.cls1d': flag('Class 1 Data Available', 0x0200, SET),
      'iin.bmsg': flag('Broadcast Msg Rx', 0x0100, SET),
      'iin.cc': flag('Configuration Corrupt', 0x20, SET),
      'iin.oae': flag('Operation Already Executing', 0x10, SET),
      'iin.ebo': flag('Event Buffer Overflow', 0x08, SET),
      'iin.pioor': flag('Parameters Invalid or Out of Range', 0x04, SET),
      'iin.obju': flag('Requested Objects Unknown', 0x02, SET),
      'iin.fcni': flag('Function Code not implemented', 0x01, SET),
    },
  }),
  abnormal: expert('warning', 'protocol', 'IIN Abnormality', { name: 'dnp3.iin_abnormal' }),
});

export { f as applicationFields };

type Objects = readonly [title: string, hasValues: boolean];

const DIRECT: Objects = ['DIRECT OPERATE Request', true];
const FREEZE: Objects = ['Freeze Request', false];
const RESPONSE: Objects = ['RESPONSE', true];

/** The functions that objects follow. */
const OBJECTS: Readonly<Record<number, Objects>> = {
  1: ['READ Request', false],
  2: ['WRITE Request', true],
  3: ['SELECT Request', true],
  4: ['OPERATE Request', true],
  5: DIRECT,
  6: DIRECT,
  7: FREEZE,
  8: FREEZE,
  9: FREEZE,
  10: FREEZE,
  20: ["Enable Spontaneous Msg's", false],
  21: ["Disable Spontaneous Msg's", false],
  129: RESPONSE,
  130: RESPONSE,
  131: RESPONSE,
};

/** `FIR, FIN, Sequence 3`: the names of the top bits that are set, then the rest as a number. */
export function controlText(control: number, names: readonly string[]): string {
  const set = names.filter((_, bit) => control & (0x80 >> bit));
  return [...set, `Sequence ${control & (0xff >> names.length)}`].join(', ');
}

function describeObjects(words: readonly number[]): string[] {
  const classes = words.filter((word) => word >> 8 === CLASS_GROUP).map((word) => (word & 0xff) - 1);
  const names = words
    .filter((word) => word >> 8 !== CLASS_GROUP)
    .map((word) => GROUPS[word >> 8]?.name ?? 'Unknown Object Type');
  return classes.length > 0 ? [...names, `Class ${[...new Set(classes)].sort().join('')}`] : names;
}

export function readApplication(r: Reader, p: Packet): void {
  const line = r.group('', r.length);
  const control = controlText(r.read(f.ctl), ['FIR', 'FIN', 'CON', 'UNS']);
  r.last?.append(`(${control})`);
  const code = r.read(f.func);
  line?.setLabel(`Application Layer: (${control}, ${functionName(code)})`);
  p.info?.clear().add(', ', functionName(code));
  if (code >= Code.response && code in FUNCTIONS && r.read(f.iin) & ABNORMAL) r.expert(f.abnormal, r.last);
  if (code in OBJECTS && (code < Code.response || r.remaining > 0)) {
    const [title, hasValues] = OBJECTS[code];
    const clock = { base: ZERO_TIME };
    const words: number[] = [];
    r.little = true;
    r.group('', r.remaining)?.setLabel(`${title} Data Objects`);
    while (r.remaining > 1) words.push(readObject(r, hasValues, clock));
    if (p.info && (code === Code.read || code === Code.write))
      for (const name of describeObjects(words)) p.info.add(', ', name);
  }
  p.info?.fence();
}
