import { assertEquals, assertMatch } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { formatError } from "./format_error.ts";

test("formatError() shows causes, members and codes", () => {
  class DiskError extends Error {
    code = "ENOSPC";
  }
  const all = new AggregateError(
    [new DiskError("Full", { cause: "sector 9" }), { status: 500 }],
    "Two",
  );
  assertEquals(formatError(new Error("Job failed", { cause: all })).split("\n"), [
    "Error: Job failed",
    "Caused by: AggregateError: Two",
    "  [1] DiskError [ENOSPC]: Full",
    "  Caused by: sector 9",
    '  [2] Object {"status":500}',
  ]);
  assertEquals(
    formatError(new SuppressedError(1, 2, "Both")),
    "SuppressedError: Both\n  Error: 1\n  Suppressed: 2",
  );
  assertMatch(formatError(all, { stack: true }), /Two\n {4}at .*format_error_test/);
});

test("formatError() ends, and never throws, whatever it is given", () => {
  const loop = new Error("Loop");
  loop.cause = loop;
  assertEquals(formatError(loop), "Error: Loop\nCaused by: Error: Loop (shown above)");
  let deep;
  for (let i = 0; i < 500; i++) deep = { message: "m", cause: deep };
  assertEquals(formatError(deep).split("\n").length, 101);
  const revoked = Proxy.revocable({}, {});
  revoked.revoke();
  assertEquals(
    [revoked.proxy, undefined, Symbol("s"), { n: 1n }].map((v) => formatError(v, { stack: true })),
    ["object", "undefined", "Symbol(s)", "Object"],
  );
});

test("formatError() keeps a message from passing for its own lines", () => {
  assertEquals(
    formatError(new Error("a\r\nCaused by: b\x1b[2J")),
    "Error: a\n  | Caused by: b\\u001b[2J",
  );
});
