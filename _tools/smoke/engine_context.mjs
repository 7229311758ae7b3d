// Neither an engine nor the jobs that it keeps hold on to a caller's store.
import assert from "node:assert/strict";
import { AsyncLocalStorage } from "node:async_hooks";
import { JobEngine } from "@bobbin/kit";
import { collectGarbage } from "./_collect.mjs";

const storage = new AsyncLocalStorage();
const stores = new Map();

function as(name, work) {
  const store = { name };
  stores.set(name, new WeakRef(store));
  return storage.run(store, work);
}

function fail() {
  throw new Error("An error keeps the receivers in its stack");
}

let heardBy;
const types = {
  done: { run() {} },
  failed: { run: fail },
  retried: { retries: 1, backoff: 1, run: (_, { attempt }) => attempt === 1 && fail() },
  timedOut: {
    timeout: 1,
    run: (_, { signal }) =>
      new Promise(() => signal.onabort = () => heardBy = storage.getStore()?.name),
  },
  parent: { run: (_, { addChild }) => addChild("done") },
  orphaning: { run: (_, { addChild }) => addChild("done", 0, { held: true }).then(fail) },
  batched: { batch: 2, runBatch: (inputs) => inputs },
};
const engine = as("creator", () =>
  new JobEngine({
    types,
    groups: { default: { maxQueued: 1 } },
    schedules: { often: { type: "done", when: 50 } },
  }));
as("listener", () => engine.on("finished", () => {}));

async function runAll() {
  const run = async (type) => void await (await engine.add(type)).result().catch(() => {});
  await Promise.all(Object.keys(types).map((type) => as(type, () => run(type))));
}
await runAll();

const held = () => [...stores.keys()].filter((name) => stores.get(name).deref());
await collectGarbage(() => held().length === 0);
assert.deepEqual([held(), heardBy], [[], "timedOut"]);
await engine.close();
