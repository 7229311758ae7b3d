// In memory, a job's work runs in the async context of the call that added it.

import { assertEquals } from "@std/assert";
import { AsyncLocalStorage } from "node:async_hooks";
import { test } from "../../../_tools/testing.ts";
import { JobEngine } from "../../job_engine.ts";
import { results, until } from "../../testdata/contract_helpers.ts";
import { never } from "../../testdata/engine/helpers.ts";

const store = new AsyncLocalStorage();
const users = [..."abcd"];
const look = () => store.getStore();

test("Handlers, retries, children and hooks see the store of their own caller", async () => {
  const seen = new Set();
  const note = (where, user) => void seen.add(`${where}: ${look() === user}`);
  await using engine = new JobEngine({
    groups: { default: { concurrency: 1, maxQueued: 1 } },
    defaults: {
      async run(user, { addChild, attempt, type }) {
        note(`${type} ${attempt}`, user);
        if (type === "top") await addChild("leaf", user);
        if (attempt === 1) throw new Error(user);
      },
      retries: 1,
      backoff: (_, { message }) => (note("backoff", message), 1),
      onChildFinished: ({ input }) => note("onChildFinished", input),
      onFinished: ({ input }) => note("onFinished", input),
    },
    types: { leaf: {}, top: { combine: (_, { input }) => note("combine", input) } },
  });
  await results(await Promise.all(users.map((u) => store.run(u, () => engine.add("top", u)))));
  await engine.idle();
  const places = "backoff,combine,leaf 1,leaf 2,onChildFinished,onFinished,top 1,top 2".split(",");
  assertEquals([...seen].sort(), places.map((where) => `${where}: true`));
});

test("A signal's listener and the last hook see the job's store, not its canceller's", async () => {
  const seen = [];
  const run = (_, { signal }) => (signal.onabort = () => seen.push(look()), seen.push(0), never());
  await using engine = new JobEngine({
    types: { hang: { run, onFinished: () => seen.push(look()) } },
  });
  const job = await store.run("a", () => engine.add("hang"));
  await until(() => seen.length > 0);
  await store.run("b", () => job.cancel());
  assertEquals(seen, [0, "a", "a"]);
});

test("Batches, shared keys, schedules and onError see no store", async () => {
  const seen = [];
  const note = () => void seen.push(look());
  await using engine = store.run("creator", () =>
    new JobEngine({
      types: {
        many: { batch: 4, runBatch: (all) => all.map(note) },
        one: { run: note },
        bad: { run() {}, onFinished: () => Promise.reject(new Error()) },
      },
      schedules: { often: { type: "one", when: 5 } },
      onError: note,
    }));
  await Promise.all(
    users.map((user) =>
      store.run(
        user,
        () =>
          Promise.all([engine.add("many"), engine.add("one", 0, { key: "k" }), engine.add("bad")]),
      )
    ),
  );
  await until(() => seen.length >= 11);
  assertEquals(new Set(seen), new Set([undefined]));
});
