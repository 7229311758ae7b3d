// What every wait promises, whatever it waits for.

import {
  assertEquals,
  assertFalse,
  assertLess,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { stub } from "@std/testing/mock";
import { FakeTime } from "@std/testing/time";
import { getEventListeners } from "node:events";
import { runScript, test } from "../_tools/testing.ts";
import { Mutex } from "./mutex.ts";
import { ResetEvent } from "./reset_event.ts";
import { StopSource } from "./stop_token.ts";
import { assertTimesOut, cells, settled, threads, until } from "./testdata/helpers.ts";
import { waitOn, WAITS } from "./testdata/waits.ts";

const script = (name) => new URL(`./testdata/${name}`, import.meta.url);

for (const [name, { make, blockingOnly }] of Object.entries(WAITS)) {
  if (blockingOnly) continue;
  const wait = (options, object = make()) => waitOn(name, object, "", options);

  test(`${name} gives up at its timeout, deadline, signal or token`, async () => {
    await assertTimesOut(wait({ timeout: 0 }));
    await assertTimesOut(wait({ timeout: 2, deadline: new Date(Date.now() + 1e6) }));
    await assertTimesOut(wait({ timeout: 1e6, deadline: new Date(Date.now() + 2) }));
    const [controller, source, reason] = [new AbortController(), new StopSource(), new Error("x")];
    const signals = [controller.signal, source.token];
    const waits = signals.map((signal) => wait({ signal }));
    controller.abort(reason);
    source.requestStop(reason);
    for (const result of await Promise.allSettled(waits)) assertStrictEquals(result.reason, reason);
    for (const signal of signals) {
      assertStrictEquals(await assertRejects(() => wait({ signal })), reason);
    }
    assertEquals(getEventListeners(controller.signal, "abort"), []);
  });

  test(`${name} refuses bad options`, async () => {
    await assertRejects(() => wait({ timeout: NaN }), RangeError, "timeout");
    await assertRejects(() => wait({ timeout: "1" }), TypeError, "timeout");
    await assertRejects(() => wait({ deadline: 5 }), TypeError, "deadline");
    await assertRejects(() => wait({ signal: {} }), TypeError, "signal");
    await assertRejects(() => wait(100), TypeError, "options");
    await assertRejects(() => wait(new Date()), TypeError, "options");
    const { signal } = new AbortController();
    assertThrows(() => waitOn(name, make(), "Sync", { signal }), TypeError, "StopToken");
  });

  test(`${name} times out at 2^31 ms, and never at Infinity`, async () => {
    using time = new FakeTime();
    const [controller, ended] = [new AbortController(), []];
    const waits = [2 ** 31, Infinity].map((timeout) =>
      wait({ timeout, signal: controller.signal }).catch((error) => ended.push(error.name))
    );
    await time.tickAsync(2 ** 31 - 1);
    await time.tickAsync(0);
    assertEquals(ended, []);
    await time.tickAsync(1);
    await waits[0];
    await time.tickAsync(2 ** 40);
    controller.abort();
    await waits[1];
    assertEquals(ended, ["TimeoutError", "AbortError"]);
  });
}

test("A timeout, and a stop from another thread, end every blocking wait", async () => {
  await using crew = threads(1);
  for (const name of [...Object.keys(WAITS), "sleep"]) {
    const object = WAITS[name]?.make();
    if (object) {
      const ended = await crew.run(0, "block", { name, object, options: { timeout: 2 } });
      assertEquals(ended.name, "TimeoutError", name);
    }
    const [source, data] = [new StopSource(), cells()];
    const blocked = crew.run(0, "block", { name, object, signal: source.token, data });
    await until(() => data[0] === 1);
    assertFalse(await settled(blocked), name);
    source.requestStop(new RangeError(name));
    assertEquals([(await blocked).name, (await blocked).message], ["RangeError", name]);
  }
});

test("A blocked thread never sleeps longer than 15 ms without a look at its token", () => {
  const [source, naps] = [new StopSource(), []];
  new Mutex().lockSync(); // The first blocking call probes Atomics.wait.
  using _wait = stub(Atomics, "wait", (_words, _index, _value, timeout) => {
    if (naps.push(timeout) === 3) source.requestStop();
  });
  assertThrows(() => new ResetEvent().waitSync({ signal: source.token }), DOMException, "stop");
  assertEquals(naps.map((nap) => nap <= 15), [true, true, true]);
});

test("100,000 waits on one signal leave no listener, and the heap flat", async () => {
  const flags = ["-A", "--v8-flags=--expose-gc"];
  const { stdout, stderr } = await runScript(script("one_signal.ts"), { flags });
  assertEquals(stderr, "");
  assertEquals(JSON.parse(stdout).listeners, 0);
  assertLess(JSON.parse(stdout).growth, 1_000_000);
});

test("Waiting threads use under 1% of a core, and their timers fire", async () => {
  const runs = ["plain", "token"].map((kind) => runScript(script("idle.ts"), { args: [kind] }));
  for (const { stdout, stderr } of await Promise.all(runs)) {
    assertEquals(stderr, "");
    assertLess(parseFloat(stdout), 0.01);
  }
});

test("A pending wait keeps the process alive, and idle objects do not", async () => {
  assertEquals(await runScript(script("alive.ts")), { code: 0, stdout: "woken\n", stderr: "" });
});
