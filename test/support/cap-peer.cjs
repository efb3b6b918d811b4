// An independent sender and capturer for the live tests, on the `cap` package.
//   send INTERFACE HEX...   injects the frames
//   receive INTERFACE N     prints "ready", then N frames in hex
const { Cap } = require(`${process.env.PEER}/node_modules/cap`);

const [verb, device, ...rest] = process.argv.slice(2);
const cap = new Cap();
const buffer = Buffer.alloc(2048);
// cap gives each packet 64 KiB of the kernel's buffer.
cap.open(device, 'udp', 1 << 23, buffer);
if (verb === 'send') {
  for (const frame of rest.map((hex) => Buffer.from(hex, 'hex'))) cap.send(frame, frame.length);
  process.exit(0);
}
let left = Number(rest[0]);
cap.on('packet', (length) => {
  console.log(buffer.toString('hex', 0, length));
  if (--left === 0) process.exit(0);
});
console.error('ready');
