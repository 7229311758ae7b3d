import { assertEquals } from "@std/assert";
import { Channel } from "../../../queue/channel.ts";
import { select, selectSync } from "../../../queue/select.ts";
import { inTime, newWords } from "./common.ts";

const setup = (...capacities) => () => ({
  handles: capacities.map((capacity) => new Channel({ capacity }).handle),
  sent: newWords(),
  received: newWords(),
});
const verify = ({ sent, received }) => assertEquals([...received], [...sent]);

/** Channel n carries the value n. */
const receives = (handles) => handles.map((handle) => ({ receive: Channel.from(handle) }));
const sends = (handles) => handles.map((handle, value) => ({ send: Channel.from(handle), value }));

const sendOn = (value) => ({ handles, sent }) => {
  Channel.from(handles[value]).sendSync(value);
  sent[value]++;
};

export const scenarios = {
  "select over a buffered channel and a rendezvous": {
    setup: setup(1, 0),
    threads: [
      async ({ handles, received }) => {
        const cases = receives(handles);
        received[selectSync(cases).value]++;
        received[(await select(cases)).value]++;
      },
      sendOn(0),
      sendOn(1),
    ],
    verify,
  },
  "select that gives up on two rendezvous": {
    setup: setup(0, 0),
    impatient: [0],
    daemons: [1, 2],
    threads: [
      ({ handles, received }) =>
        inTime(() => received[selectSync(receives(handles), { timeout: 50 }).value]++),
      sendOn(0),
      sendOn(1),
    ],
    verify,
  },
  "select that waits behind another on two rendezvous": {
    setup: setup(0, 0),
    threads: [
      async ({ handles, received }) => {
        const cases = receives(handles);
        const results = await Promise.all([select(cases), select(cases.toReversed())]);
        for (const { value } of results) received[value]++;
      },
      ({ handles, sent }) => sent[selectSync(sends(handles).reverse()).key ^ 1]++,
      sendOn(1),
    ],
    verify,
  },
  // Each starts with its offer on the channel where the other has none.
  "select that meets another on two rendezvous": {
    setup: setup(0, 0),
    threads: [
      ({ handles, sent }) => sent[selectSync(sends(handles)).key]++,
      async ({ handles, received }) => {
        received[(await select(receives(handles).reverse())).value]++;
      },
    ],
    verify,
  },
};
