import { assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { assertNever } from "./assert_never.ts";

test("assertNever() names the value that got through", () => {
  assertThrows(() => assertNever("amber"), TypeError, 'no case covers "amber"');
});
