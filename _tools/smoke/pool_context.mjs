// Work for one call runs in that call's async context, and the pool keeps no caller's store.
import assert from "node:assert/strict";
import { AsyncLocalStorage } from "node:async_hooks";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { Worker } from "node:worker_threads";
import { sleep, WorkerPool } from "@bobbin/kit";
import { write } from "./_pool_files.mjs";

const url = write(
  "context.mjs",
  `expose({
    echo: (value) => value,
    async ask(_, context) {
      context.progress(1);
      return [await context.call("user"), context.callSync("user")];
    },
    *asks(_, context) { yield context.callSync("user"); },
    tell: (user, context) => void context.call("note", user),
    tellLater: (_, context) => void setTimeout(() => context.call("note", undefined), 5),
    crashLater: () => void setTimeout(() => { throw new Error("aside"); }, 5),
  });`,
);

const storage = new AsyncLocalStorage();
const user = () => storage.getStore()?.name;
const as = (name, work) => storage.run({ name }, work);
const USERS = ["a", "b", "c", "d"];

/** Pairs of the user that should be seen and the one that was. */
const notes = [];
const note = (expected) => void notes.push([expected, user()]);
const noted = async (count) => {
  while (notes.length < count) await sleep(5);
  for (const [expected, seen] of notes.splice(0)) assert.equal(seen, expected);
};

const pool = new WorkerPool(() => (note(undefined), new Worker(url)), {
  threads: { max: 1 },
  functions: { user, note },
  onError: () => note(undefined),
});

await Promise.all(USERS.map((name) =>
  as(name, async () => {
    assert.deepEqual(await pool.run("ask", 0, { onProgress: () => note(name) }), [name, name]);
    assert.deepEqual(await pool.broadcast("ask"), [[name, name]]);
    assert.deepEqual(await pool.task("ask")(), [name, name]);
    assert.equal(user(), name);
  })
));
await noted(1 + USERS.length);

// A stream or a map belongs to whoever made it, not to its reader.
const stream = as("a", () => pool.stream("asks"));
const map = as("a", () => pool.map("ask", [0]));
await as("b", async () => {
  for await (const seen of stream) assert.equal(seen, "a");
  for await (const seen of map) assert.deepEqual(seen, ["a", "a"]);
});

// Calls that are not awaited, from more tasks than the ring has slots.
await Promise.all(Array.from({ length: 5000 }, (_, i) => as(i, () => pool.run("tell", i))));
await noted(5000);

await as("a", () => pool.run("tellLater"));
await noted(1);
await as("a", () => pool.run("crashLater"));
await noted(1);

// The first caller starts the worker and the poller, and later ones keep both going.
const store = new WeakRef({ name: "first" });
await storage.run(store.deref(), () => pool.run("ask", 0, { timeout: 60_000 }));
const collect = globalThis.Bun
  ? () => Bun.gc(true)
  : (setFlagsFromString("--expose-gc"), runInNewContext("gc"));
for (let round = 0; round < 20; round++) {
  await pool.run("echo", round);
  await sleep(5);
  collect();
}
assert.equal(store.deref(), undefined);
await pool.close();
