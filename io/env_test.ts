import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { getEnv, setEnv, unsetEnv } from "./env.ts";

const NAME = "BOBBIN_ENV_TEST";

test("getEnv() reads back what setEnv() wrote, and the default once unset", () => {
  const cases = { u16: 0, float: -0, u64: 2n ** 63n, boolean: false, string: "" };
  for (const [type, value] of Object.entries(cases)) {
    setEnv(NAME, value);
    assertEquals(getEnv(NAME, { type, default: "unused" }), value);
  }
  assertEquals(getEnv(NAME, { type: "int", default: 7 }), 7);
  unsetEnv(NAME);
  assertEquals([Deno.env.get(NAME), getEnv(NAME), getEnv("toString")], Array(3).fill(undefined));
  assertThrows(() => getEnv(NAME, { required: true }), TypeError, `${NAME}: it is not set`);
});

test("a bad value's error names the variable, though there is a default", () => {
  setEnv(NAME, "70000");
  assertThrows(() => getEnv(NAME, { type: "u16", default: 80 }), RangeError, NAME);
  assertThrows(() => getEnv(NAME, { type: "boolean" }), SyntaxError, NAME);
  assertThrows(() => getEnv(NAME, { type: (text) => new URL(text) }), SyntaxError, NAME);
  assertThrows(() => getEnv(NAME, "u16"), TypeError, NAME);
  for (const value of [undefined, {}, "a\0b"]) {
    assertThrows(() => setEnv(NAME, value), TypeError, NAME);
  }
  for (const name of ["", "A=B", 5]) assertThrows(() => setEnv(name, 1), TypeError);
  assertEquals(getEnv(NAME), "70000");
  unsetEnv(NAME);
});
