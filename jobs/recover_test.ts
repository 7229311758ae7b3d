import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { recover } from "./recover.ts";

test("recover() takes its class, subclasses or name, and passes the rest on unchanged", async () => {
  const outcome = (error) =>
    Promise.reject(error)
      .catch(recover(RangeError, ({ message }) => Promise.resolve(`range ${message}`)))
      .catch(recover("TimeoutError", () => "late"))
      .catch((other) => other);
  assertEquals(await outcome(new (class extends RangeError {})("far")), "range far");
  assertEquals(await outcome(new DOMException("", "TimeoutError")), "late");
  for (const other of [new TypeError(), null]) assertStrictEquals(await outcome(other), other);
  assertThrows(() => recover(undefined, () => {}), TypeError);
});
