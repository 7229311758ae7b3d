import { assertEquals, assertFalse, assertRejects, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { AsyncLazy, Lazy } from "./lazy.ts";
import { sleep } from "./sleep.ts";
import { assertTimesOut } from "./testdata/helpers.ts";

test("Lazy makes its value once, at the first use, and retries a failure", () => {
  let runs = 0;
  const lazy = new Lazy(() => ++runs === 1 ? decodeURI("%") : undefined);
  assertEquals(runs, 0);
  assertThrows(() => lazy.get(), URIError);
  assertFalse(lazy.initialized);
  assertEquals([lazy.get(), lazy.get(), lazy.initialized, runs], [undefined, undefined, true, 2]);
});

test("Lazy refuses an initializer that needs its own value", () => {
  const lazy = new Lazy(() => lazy.get());
  assertThrows(() => lazy.get(), Error, "its own result");
  assertThrows(() => new Lazy(1), TypeError);
});

test("AsyncLazy shares one load, and its failure, and then tries again", async () => {
  let runs = 0;
  const lazy = new AsyncLazy(() => ++runs === 1 ? decodeURI("%") : sleep(1).then(() => runs));
  await Promise.all([1, 2].map(() => assertRejects(() => lazy.get(), URIError)));
  assertEquals([runs, lazy.peek()], [1, undefined]);
  assertEquals(await Promise.all([lazy.get(), lazy.get()]), [2, 2]);
  assertEquals([await lazy.get(), lazy.peek(), lazy.initialized], [2, 2, true]);
});

test("AsyncLazy goes on loading after a caller gave up", async () => {
  const load = Promise.withResolvers();
  let runs = 0;
  const lazy = new AsyncLazy(() => (runs++, load.promise));
  await assertRejects(() => lazy.get({ signal: AbortSignal.abort() }), DOMException);
  assertEquals(runs, 0);
  await assertTimesOut(lazy.get({ timeout: 1 }));
  load.resolve("late");
  assertEquals([await lazy.get(), runs], ["late", 1]);
});
