// What the threads of helpers.ts do. Counters are plain, so that only the locks keep them right.

import { parentPort } from "node:worker_threads";
import * as sync from "../mod.ts";
import { waitOn } from "./waits.ts";

/** One wait, by turns blocking or not, and with no limit, a tiny timeout or a stop soon after. */
async function mixed(turn, object, method, options = {}, ...first) {
  const blocking = turn % 2 === 0 || !(method in object);
  const limit = turn % 5 === 3 ? { timeout: (turn % 3) / 20 } : {};
  const source = !blocking && turn % 7 === 1 ? new sync.StopSource() : undefined;
  try {
    const all = { ...options, ...limit, signal: source?.token };
    const result = object[blocking ? `${method}Sync` : method](...first, all);
    source?.requestStop();
    return { value: await result };
  } catch (error) {
    if (error.name !== "TimeoutError" && error.name !== "AbortError") throw error;
  }
}

/** Repeats a wait until it succeeds. */
async function persist(turn, ...wait) {
  for (;; turn++) {
    const result = await mixed(turn, ...wait);
    if (result) return result.value;
  }
}

/** Now and then gives the core away, so that the others find the lock taken. */
function linger(turn) {
  if (turn % 64 === 0) sync.sleepSync(0.05);
}

function check(condition, message) {
  if (!condition) throw new Error(message);
}

const roles = {
  async count({ lock, data, times }) {
    for (let i = 0; i < times; i++) {
      const guard = await persist(i, lock, "lock");
      const inner = "depth" in lock ? lock.lockSync() : undefined;
      const before = data[0];
      linger(i);
      data[0] = before + 1;
      guard.unlock();
      inner?.unlock();
    }
  },

  /** Takes the lock again the moment it has let go, until data[1] says stop. */
  hog({ lock, method, data, options }) {
    while (Atomics.load(data, 1) === 0) {
      const guard = lock[method](options);
      Atomics.add(data, 0, 1);
      sync.sleepSync(1);
      guard[Symbol.dispose]();
    }
  },

  async readAndWrite({ lock, data, times }) {
    for (let i = 0; i < times; i++) {
      const writing = i % 3 === 0;
      const guard = await persist(i, lock, writing ? "write" : "read");
      const before = writing ? ++data[0] : data[0];
      linger(i);
      if (writing) data[1]++;
      check(data[0] === before && data[1] === before, "A writer was not alone");
      guard.unlock();
    }
  },

  async usePermits({ semaphore, data, times, max }) {
    for (let i = 0; i < times; i++) {
      const permits = 1 + i % max;
      const permit = await persist(i, semaphore, "acquire", { permits });
      check(Atomics.add(data, 0, permits) + permits <= max, "Too many permits are out");
      linger(i);
      Atomics.sub(data, 0, permits);
      permit.release();
    }
  },

  /** Even threads put their numbers in the one cell, and odd ones take them out. */
  async handOver({ mutex, filled, emptied, data, times, index }) {
    const taken = [];
    const putting = index % 2 === 0;
    for (let i = 1; i <= times; i++) {
      const guard = mutex.lockSync();
      for (let turn = i; (data[0] === 0) !== putting; turn++) {
        await mixed(turn, putting ? emptied : filled, "wait", {}, guard);
      }
      if (!putting) taken.push(data[0]);
      data[0] = putting ? index * times + i : 0;
      guard.unlock();
      (putting ? filled : emptied).notifyOne();
    }
    return taken;
  },

  /** An automatic event as a baton: each set must let exactly one thread in. */
  async passBaton({ event, data, times }) {
    for (let i = 0; i < times; i++) {
      await persist(i, event, "wait");
      const before = data[0];
      linger(i);
      data[0] = before + 1;
      event.set();
    }
  },

  async meet({ barrier, data, times, index }) {
    let led = 0;
    for (let i = 1; i <= times; i++) {
      data[index] = i;
      if (await persist(i + index, barrier, "wait")) led++;
      check(data.every((round) => round === i || round === i + 1), "A party went on alone");
    }
    return led;
  },

  async work({ group, start, data, times }) {
    for (let i = 0; i < times; i++) {
      await persist(i, start, "acquire");
      Atomics.add(data, 0, 1);
      group.done();
    }
  },

  /** Each object's first run fails. */
  async initialize({ handles, data, index }) {
    const values = [];
    for (const [i, handle] of handles.entries()) {
      const object = sync[handle.kind].from(handle);
      const body = () => {
        linger(i * 16);
        if (Atomics.add(data, i, 1) === 0) throw new DOMException("Not yet", "AbortError");
        return { by: index };
      };
      values.push(await persist(i + index, object, "run" in object ? "run" : "get", {}, body));
    }
    return values;
  },

  /** Answers how the wait ended, and when. */
  block({ name, object, options, signal, data }) {
    if (data) Atomics.store(data, 0, 1);
    try {
      if (name === "sleep") sync.sleepSync(Infinity, { signal });
      else waitOn(name, object, "Sync", { ...options, signal });
    } catch (error) {
      return { name: error.name, message: error.message, at: Date.now() };
    }
  },

  call: ({ object, method, args = [] }) => void object[method](...args),
  ignore() {},
};

parentPort.on("message", async ({ role, entries }) => {
  const input = Object.fromEntries(
    entries.map(([key, value]) => [key, value?.kind ? sync[value.kind].from(value) : value]),
  );
  try {
    parentPort.postMessage({ value: await roles[role](input) });
  } catch (error) {
    parentPort.postMessage({ error: new Error(error.stack) });
  }
});
