import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { assertChecks, runScript, test } from "../_tools/testing.ts";
import { Mutex } from "../sync/mutex.ts";
import { ResetEvent } from "../sync/reset_event.ts";
import { spawn } from "./spawn.ts";
import { file, newFlags, SOURCES, until } from "./testdata/pool/helpers.ts";

test("spawn() runs an inline function, a method or a task on another thread", async () => {
  const methods = {
    double(n) {
      return n * 2;
    },
  };
  const threads = [
    spawn(({ a, b }) => a + b, { a: 1n, b: 2n }),
    spawn(methods.double, 4),
    spawn(async () => (await import("node:worker_threads")).isMainThread),
    ...Object.values(SOURCES).map((source) =>
      spawn({ source: source("tasks.ts"), name: "add" }, { a: 2, b: 3 })
    ),
  ];
  assertEquals(await Promise.all(threads.map((thread) => thread.join())), [
    3n,
    8,
    false,
    5,
    5,
  ]);
  assert(threads[0].finished);
  assertEquals(await threads[0].join(), 3n);
});

test("spawn() explains a captured variable, and refuses what it cannot send", async () => {
  let outer = 1;
  for (const inline of [() => outer + 1, () => outer = 2]) {
    await assertRejects(
      () => spawn(inline).join(),
      ReferenceError,
      "outer is not defined on its",
    );
  }
  assertThrows(() => spawn(Math.abs, 1), TypeError, "no source");
  assertThrows(() => spawn("tasks.ts"), TypeError, "expected a function");
  assertThrows(() => spawn((input) => input, { run() {} }), Error, "run");
});

test("SpawnedThread.interrupt() ends each kind of wait, before or after the start", async () => {
  const waits = [
    (_, context) => context.sleep(Infinity),
    (_, context) => context.sleepSync(Infinity),
    ({ event }) => event.wait(),
    ({ event }) => event.waitSync(),
  ];
  for (const [index, wait] of waits.entries()) {
    const thread = spawn(wait, { event: new ResetEvent() });
    if (index % 2) {
      await assertRejects(
        () => thread.join({ timeout: 300 }),
        DOMException,
        "timed",
      );
    }
    thread.interrupt();
    assert(thread.interrupted);
    await assertRejects(() => thread.join(), DOMException, "interrupted");
  }
});

test("An interrupted thread sees it in its context, and may still give a result", async () => {
  for (const early of [true, false]) {
    const flags = newFlags();
    const thread = spawn((flags, context) => {
      Atomics.store(flags, 0, 1);
      while (!context.stopRequested);
      return [context.signal.reason.message, context.token.stopRequested];
    }, flags);
    if (!early) await until(() => flags[0]);
    thread.interrupt();
    assertEquals(await thread.join(), ["The thread was interrupted", true]);
  }
});

test("A timeout stops a spawned busy loop, and frees its lock", async () => {
  const mutex = new Mutex();
  const thread = spawn(
    (mutex) => {
      mutex.lockSync();
      for (;;);
    },
    mutex,
    { timeout: 200, grace: 10 },
  );
  await assertRejects(() => thread.join(), DOMException, "timed out");
  assert((await mutex.lock()).abandoned);
});

test("Disposal stops a thread that ignores its interruption", async () => {
  const thread = spawn(() => new Promise(() => {}), undefined, { grace: 10 });
  await thread[Symbol.asyncDispose]();
  assert(thread.finished);
});

test("A failure that nobody joins is reported, and one that is joined is not", async () => {
  const errors = [];
  const options = { onError: (error) => errors.push(error) };
  const raise = (error) => Promise.reject(error);
  await assertRejects(
    () => spawn(raise, new Error("joined"), options).join(),
    Error,
    "joined",
  );
  const stop = new AbortController();
  const asked = spawn(raise, "unstarted", { ...options, signal: stop.signal });
  stop.abort("asked for");
  await until(() => asked.finished);
  spawn(raise, "detached", options).detach();
  spawn(raise, "forgotten", options);
  await until(() => errors.length >= 2);
  assertEquals(errors.sort(), ["detached", "forgotten"]);
});

test("A thread keeps the process alive, unless it is detached and not joined", async () => {
  const { code, stdout } = await runScript(file("detaches.ts"));
  assertEquals([code, stdout], [0, "joined\nkept\n"]);
});

test("spawn() is typed from its function or task", () => assertChecks(file("spawn_types.ts")));

test("spawn() runs a function whose inner functions esbuild's keepNames has marked", async () => {
  const inline = new Function(
    `const inner = __name(() => {}, "kept"); return inner.name;`,
  );
  assertEquals(await spawn(inline).join(), "kept");
});
