const TIME_LIMIT_MS = 5000;

/** Runs in a thread of its own, since the system's resolver is asynchronous and dissection is not. */
const WORKER = `const { workerData: { port, signal } } = require('node:worker_threads');
port.on('message', (address) => require('node:dns').lookupService(address, 0, (error, name) => {
  port.postMessage([address, error ? undefined : name]);
  Atomics.store(signal, 0, 1);
  Atomics.notify(signal, 0);
}));`;

/** Returns how to ask the system for the name of an address, and wait for the answer. */
export function systemResolver(): (address: string) => string | undefined {
  const { MessageChannel, receiveMessageOnPort, Worker } = process.getBuiltinModule('node:worker_threads');
  const { port1, port2 } = new MessageChannel();
  const signal = new Int32Array(new SharedArrayBuffer(4));
  new Worker(WORKER, { eval: true, workerData: { port: port2, signal }, transferList: [port2] }).unref();
  return (address) => {
    Atomics.store(signal, 0, 0);
    port1.postMessage(address);
    Atomics.wait(signal, 0, 0, TIME_LIMIT_MS);
    // Answers that came too late for their own question are passed over.
    for (let answer = receiveMessageOnPort(port1); answer; answer = receiveMessageOnPort(port1)) {
      if (answer.message[0] === address) return answer.message[1];
    }
    return undefined;
  };
}
