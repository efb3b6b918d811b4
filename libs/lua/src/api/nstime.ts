import { secondsText, Time, ZERO_TIME } from '@dorsal/epan';
import type { Host } from '../host.ts';
import type { Args } from '../vm/args.ts';

/** Unlike the engine's times, a script's can be changed. */
export class NSTime {
  time: Time;

  constructor(time: Time) {
    this.time = time;
  }
}

export function timeOfSeconds(seconds: number): Time {
  return new Time(Math.trunc(seconds), Math.trunc((seconds % 1) * 1e9));
}

const other = (a: Args): Time => a.object(1, NSTime).time;

export function defineTime({ lua }: Host): void {
  lua.objects.define(NSTime, {
    name: 'NSTime',
    lifetime: 'value',
    statics: { new: (a) => new NSTime(new Time(a.integer(1, 0), a.integer(2, 0))) },
    methods: { tonumber: ({ time }) => time.toSeconds() },
    get: { secs: ({ time }) => time.seconds, nsecs: ({ time }) => time.nanoseconds },
    set: {
      secs(self, a) {
        self.time = new Time(a.integer(1), self.time.nanoseconds);
      },
      nsecs(self, a) {
        self.time = new Time(self.time.seconds, a.integer(1));
      },
    },
    meta: {
      __tostring: ({ time }) => secondsText(Time.of(time.seconds, time.nanoseconds)),
      __add: ({ time }, a) => new NSTime(time.plus(other(a))),
      __sub: ({ time }, a) => new NSTime(time.minus(other(a))),
      __unm: ({ time }) => new NSTime(ZERO_TIME.minus(time)),
      __eq: ({ time }, a) => time.compare(other(a)) === 0,
      __lt: ({ time }, a) => time.compare(other(a)) < 0,
      __le: ({ time }, a) => time.compare(other(a)) <= 0,
    },
  });
}
