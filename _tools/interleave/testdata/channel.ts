import { assertEquals } from "@std/assert";
import { Channel } from "../../../queue/channel.ts";
import { ClosedError } from "../../../queue/closed_error.ts";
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

export const scenarios = { ...flavour("buffered channel", 1), ...flavour("rendezvous", 0) };
