// What it has in common with a mutex is in mutex_test.ts.

import { assertThrows } from "@std/assert";
import { stub } from "@std/testing/mock";
import { test } from "../_tools/testing.ts";
import { Spinlock } from "./spinlock.ts";
import { StopSource } from "./stop_token.ts";
import { threads } from "./testdata/helpers.ts";

test("Spinlock stops spinning and sleeps behind a slow holder", async () => {
  await using crew = threads(1);
  const lock = new Spinlock();
  await crew.run(0, "call", { object: lock, method: "lockSync" });
  const source = new StopSource();
  using _wait = stub(Atomics, "wait", (_words, _index, _value, timeout) => {
    if (timeout > 0) source.requestStop(new Error("Asleep"));
  });
  assertThrows(() => lock.lockSync({ signal: source.token }), Error, "Asleep");
});
