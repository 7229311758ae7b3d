import { assert } from "@std/assert";
import { never, stateOf, wait } from "./engine/helpers.ts";

export const echo = { run: (input) => input };
export const fail = { run: (message) => Promise.reject(new RangeError(message)) };
export const sum = (children) => children.reduce((total, { value }) => total + value, 0);
export const results = (jobs) => Promise.all(jobs.map((job) => job.result()));

export async function until(condition) {
  for (const end = Date.now() + 50_000; !await condition(); await wait(5)) {
    assert(Date.now() < end, `Gave up on ${condition}`);
  }
}

export const reaches = (job, state) => until(async () => await stateOf(job) === state);

/** Handlers that run until their signal aborts, and note its reason. */
export function hanging() {
  const reasons = [];
  let started = 0;
  const run = (_, { signal }) => {
    started++;
    signal.onabort = () => reasons.push(signal.reason);
    return never();
  };
  return { type: { run }, reasons, started: (count = 1) => until(() => started >= count) };
}

/** Counts how many calls of `during` overlap. */
export function gauge() {
  let now = 0;
  const self = {
    most: 0,
    async during(work) {
      self.most = Math.max(self.most, ++now);
      await work().finally(() => now--);
    },
  };
  return self;
}
