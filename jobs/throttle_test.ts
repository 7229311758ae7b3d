import { assertEquals } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { callsThrough } from "./testdata/engine/paced.ts";
import { throttle } from "./throttle.ts";

test("throttle() spaces calls by the interval, and keeps the last unless told not to", async () => {
  const through = (options) => callsThrough((f) => throttle(f, 10, options), [0, 3, 6, 12, 45]);
  assertEquals(await through(), "0@0 6@10 12@20 45@45");
  assertEquals(await through({ trailing: false }), "0@0 12@12 45@45");
});
