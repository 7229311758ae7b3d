import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { detach } from "./detach.ts";
import { settle } from "./testdata/engine/helpers.ts";

test("detach() reports a rejection or a throw, and nothing else", async () => {
  const errors = [];
  const throws = () => {
    throw 1;
  };
  for (const work of [throws, Promise.reject(2), () => Promise.reject(3), Promise.resolve(4)]) {
    detach(work, (error) => errors.push(error));
  }
  await settle();
  assertEquals(errors, [1, 2, 3]);
  assertThrows(() => detach(5), TypeError);
});
