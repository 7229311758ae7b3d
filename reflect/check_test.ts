import { assertEquals, assertMatch, assertStringIncludes, assertThrows } from "@std/assert";
import { stub } from "@std/testing/mock";
import { test } from "../_tools/testing.ts";
import {
  check,
  debugAssert,
  debugWarnIf,
  ensure,
  isDebugMode,
  panic,
  setDebugMode,
  setFailureHandler,
  verify,
} from "./check.ts";
import { CheckError } from "./check_error.ts";
import { stackTrace } from "./stack_trace.ts";
import { dumpFolder } from "./testdata/dump_folder.ts";

const never = () => {
  throw new Error("Reached");
};

test("check() throws with its place, and builds its message only then", () => {
  for (const passing of [check, verify, ensure]) passing(1, never);
  const [here] = stackTrace();
  const error = assertThrows(() => check(0, () => "No price"), CheckError, "No price");
  assertEquals([error.kind, error.location.file, error.location.line], [
    "check",
    here.file,
    here.line + 1,
  ]);
  assertStringIncludes(error.stack.split("\n")[1], here.file);
  assertEquals(assertThrows(() => check(false, never), CheckError).cause.message, "Reached");
});

test("verify() throws every time and dumps the first", () => {
  using folder = dumpFolder();
  using _quiet = stub(console, "error");
  for (const n of [1, 2]) assertThrows(() => verify(false, `Try ${n}`), CheckError, `Try ${n}`);
  assertEquals(folder.texts().map((text) => /Try \d/.exec(text)[0]), ["Try 1"]);
});

test("ensure() prints its place and goes on", () => {
  using printed = stub(console, "error");
  assertEquals([ensure("yes"), ensure(null, "100%c\x1b")], [true, false]);
  assertEquals(printed.calls.length, 1);
  assertMatch(printed.calls[0].args[1], /^ensure at .*check_test.ts:\d+:\d+\)?: 100%c\\u001b$/);
});

test("debug checks cost and do nothing outside debug mode", () => {
  using folder = dumpFolder();
  using printed = stub(console, "error");
  const before = isDebugMode();
  setDebugMode(false);
  debugAssert(never);
  debugWarnIf(never);
  setDebugMode(true);
  debugAssert(() => true, never);
  debugWarnIf(false, never);
  debugWarnIf(() => true, "Slow");
  assertEquals(printed.calls.length, 1);
  assertThrows(() => debugAssert(() => false), CheckError);
  assertEquals(folder.texts().length, 1);
  setDebugMode(before);
});

test("the failure handler sees each failure once, and may throw in its place", () => {
  using _folder = dumpFolder();
  using printed = stub(console, "error");
  const kinds = [];
  const before = setFailureHandler(({ kind }) => {
    kinds.push(kind);
    if (kind === "check") ensure(false, "Inside");
    if (kind === "panic") throw new RangeError("Mine");
  });
  try {
    ensure(false);
    assertEquals(printed.calls.length, 0);
    assertThrows(() => check(false), CheckError);
    assertThrows(() => panic("Stop"), RangeError, "Mine");
    assertEquals(kinds, ["ensure", "check", "panic"]);
  } finally {
    setFailureHandler(before);
  }
});
