import { assertEquals } from "@std/assert";
import { collectWarnings } from "../sync/testdata/warnings.ts";
import { test } from "../_tools/testing.ts";
import { warnOfUnknownOptions, warnOnce } from "./warnings.ts";

test("warnOnce() gives each warning once", () => {
  const warnings = collectWarnings(() => {
    for (const text of ["first", "first", "second"]) warnOnce(text);
    for (const text of ["third", "fourth"]) warnOnce(text, "one key");
  });
  assertEquals(warnings, ["first", "second", "third"]);
});

test("warnOfUnknownOptions() names the option that was meant, or else all of them", () => {
  const options = { timeout: 1, timeOut: 1, sginal: 1, abort: 1, constructor: 1, unset: undefined };
  const warnings = collectWarnings(() => {
    warnOfUnknownOptions("Thing", options, ["timeout", "signal"], { abort: "signal" });
    warnOfUnknownOptions("Thing", undefined, []);
  });
  assertEquals(warnings, [
    'Thing ignores the unknown option "timeOut": use timeout',
    'Thing ignores the unknown option "sginal": use signal',
    'Thing ignores the unknown option "abort": use signal',
    'Thing ignores the unknown option "constructor": its options are timeout, signal',
  ]);
});
