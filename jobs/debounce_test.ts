import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { debounce } from "./debounce.ts";
import { callsThrough } from "./testdata/engine/paced.ts";

test("debounce() passes the last call of each burst, and others only as asked", async () => {
  const through = (options) => callsThrough((f) => debounce(f, 10, options), [0, 8, 16, 24, 60]);
  assertEquals(await through(), "24@34 60@70");
  assertEquals(await through({ leading: true }), "0@0 24@34 60@60");
  assertEquals(await through({ maxWait: 20 }), "16@20 24@34 60@70");
});

test("A debounced function keeps `this`, and can be flushed or cancelled", () => {
  const calls = [];
  const owner = {
    save: debounce(function (n) {
      calls.push([this === owner, n]);
    }, Infinity),
  };
  owner.save(1);
  owner.save.cancel();
  owner.save.flush();
  owner.save(2);
  assertEquals(owner.save.pending, true);
  owner.save.flush();
  assertEquals([calls, owner.save.pending], [[[true, 2]], false]);
  assertThrows(() => debounce(() => {}, NaN), RangeError);
});
