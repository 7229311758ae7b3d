import { assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { Mutex } from "./mutex.ts";
import { SharedLazy } from "./shared_lazy.ts";
import { sleep } from "./sleep.ts";

test("SharedLazy gives every object a copy of one value, of any size", async () => {
  const here = new SharedLazy();
  const there = SharedLazy.from(structuredClone(here.handle));
  const value = { text: "ä".repeat(300_000), map: new Map([[1n, new Date(0)]]) };
  const made = here.get(() => sleep(1).then(() => value));
  assertEquals([there.tryGet(() => 0), there.peek()], [undefined, undefined]);
  assertThrows(() => there.getSync(() => 0), Error, "deadlock");
  assertEquals(await Promise.all([made, there.get(() => 0)]), [value, value]);
  assertStrictEquals(there.getSync(() => 0), there.peek());
});

test("In publication mode nobody waits for an initializer, and the first result is kept", async () => {
  const lazy = SharedLazy.from(new SharedLazy({ mode: "publication" }).handle);
  const slow = Promise.withResolvers();
  const first = lazy.get(() => slow.promise);
  assertEquals(lazy.getSync(() => "quick"), "quick");
  slow.resolve("slow");
  assertEquals(await first, "quick");
});

for (const mode of ["synchronized", "publication"]) {
  test(`A ${mode} value that cannot be shared fails its caller alone`, async () => {
    const lazy = new SharedLazy({ mode, maxBytes: 64 });
    await assertRejects(() => lazy.get(() => "x".repeat(100)), RangeError, "maxBytes of 64");
    assertThrows(() => lazy.getSync(() => () => {}), DOMException, "share lazy value");
    assertThrows(() => lazy.getSync(() => new Mutex()), TypeError);
    assertThrows(() => lazy.tryGet(() => Promise.resolve()), TypeError, "promise");
    assertEquals([lazy.initialized, lazy.tryGet(() => 0), lazy.initialized], [false, 0, true]);
  });
}

test("SharedLazy refuses bad options", () => {
  assertThrows(() => new SharedLazy({ mode: "none" }), TypeError, "mode");
  assertThrows(() => new SharedLazy({ maxBytes: 2 ** 31 }), RangeError, "maxBytes");
});
