import { assertEquals } from "@std/assert";
import { Channel } from "../../../queue/channel.ts";
import { ClosedError } from "../../../queue/closed_error.ts";
import { SharedQueue } from "../../../queue/shared_queue.ts";
import { inTime, newWords } from "./common.ts";

const setup = (capacity) => () => ({
  handle: new Channel({ capacity }).handle,
  sent: newWords(),
  received: newWords(),
});
const verify = ({ sent, received }) => assertEquals([...received], [...sent]);

function untilClosed(body) {
  try {
    body();
  } catch (error) {
    if (!(error instanceof ClosedError)) throw error;
  }
}

function receiveAll({ handle, received }) {
  const channel = Channel.from(handle);
  untilClosed(() => {
    for (let last = -1;;) {
      const value = channel.receiveSync();
      if (value < last) throw new Error("out of order");
      received[last = value]++;
    }
  });
}

function sendThenClose({ handle, sent }) {
  const channel = Channel.from(handle);
  for (const value of [0, 1]) {
    channel.sendSync(value);
    sent[value]++;
  }
  channel.close();
}

function flavour(name, capacity) {
  return {
    [`${name} with two receivers`]: {
      setup: setup(capacity),
      threads: [sendThenClose, receiveAll, async ({ handle, received }) => {
        for await (const value of Channel.from(handle)) received[value]++;
      }],
      verify,
    },
    [`${name} whose sender gives up or meets a close`]: {
      setup: setup(capacity),
      impatient: [0],
      threads: [
        ({ handle, sent }) =>
          untilClosed(() => {
            const channel = Channel.from(handle);
            for (const value of [0, 1]) {
              if (inTime(() => channel.sendSync(value, { timeout: 50 }))) sent[value]++;
            }
          }),
        receiveAll,
        ({ handle }) => Channel.from(handle).close(),
      ],
      verify,
    },
  };
}

/** So large that 1 KiB holds one at a time. */
const bulky = (value) => new Int32Array(150).fill(value);

function count(received, words) {
  if (words.length !== 150 || words.some((word) => word !== words[0])) throw new Error("torn");
  received[words[0]]++;
}

export const scenarios = {
  ...flavour("buffered channel", 1),
  ...flavour("rendezvous", 0),
  "buffered channel at its byte limit": {
    setup() {
      const channel = new Channel({ capacity: 2, maxBytes: 1024 });
      // Memory that grew in the first run could not be reset.
      channel.trySend(bulky(0));
      channel.tryReceive();
      return { handle: channel.handle, sent: newWords(), received: newWords() };
    },
    threads: [
      ({ handle, sent }) => {
        const channel = Channel.from(handle);
        for (const value of [0, 1]) channel.sendSync(bulky(value)), sent[value]++;
      },
      ({ handle, received }) => count(received, Channel.from(handle).receiveSync()),
      async ({ handle, received }) => count(received, await Channel.from(handle).receive()),
    ],
    verify,
  },
  "shared queue whose producer gives up or meets a close": {
    setup() {
      const queue = new SharedQueue({ capacity: 1, maxBytes: 1024 });
      queue.tryPush(0);
      queue.tryPop();
      return { handle: queue.handle, sent: newWords(), received: newWords() };
    },
    impatient: [0],
    threads: [
      ({ handle, sent }) =>
        untilClosed(() => {
          const queue = SharedQueue.from(handle);
          for (const value of [0, 1]) {
            if (inTime(() => queue.pushSync(value, { timeout: 50 }))) sent[value]++;
          }
        }),
      async ({ handle, received }) => {
        for await (const value of SharedQueue.from(handle)) received[value]++;
      },
      ({ handle, received }) => {
        const queue = SharedQueue.from(handle);
        const first = queue.tryPop();
        if (first.state === "ok") received[first.value]++;
        queue.close();
      },
    ],
    verify,
  },
};
