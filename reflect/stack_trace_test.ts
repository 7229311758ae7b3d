import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { formatStackTrace, stackTrace, stackTraceOf, withStackTrace } from "./stack_trace.ts";

const inner = (options) => stackTrace(options);
const nest = (n, options) => n === 0 ? inner(options) : nest(n - 1, options);
const names = (frames) => frames.map(({ name }) => name);

test("stackTrace() begins at its caller and obeys depth and skip", () => {
  assertEquals(names(nest(0, { depth: 2 })), ["inner", "nest"]);
  assertEquals(names(nest(1, { depth: 2, skip: 1 })), ["nest", "nest"]);
  assertEquals([nest(50).length, inner({ depth: 0 })], [32, []]);
  assert(nest(50, { depth: Infinity }).length > 51);
  assertEquals(inner()[0].file, import.meta.url);
  for (const bad of [{ depth: -1 }, { skip: NaN }]) assertThrows(() => inner(bad), RangeError);
});

test("stackTraceOf() reads an error's own frames", () => {
  const make = () => new Error("Text\n    at forged (a.ts:1:1)");
  assertMatch(formatStackTrace(stackTraceOf(make(), { depth: 1 })), /^ {4}at make \(.+:\d+:\d+\)$/);
  assertEquals(stackTraceOf(null), []);
});

test("a stack trace goes as deep as it is asked to", () => {
  const limit = Error.stackTraceLimit;
  const descend = (levels, leaf) => levels > 0 ? [descend(levels - 1, leaf)][0] : leaf();
  assertEquals(descend(100, () => stackTrace({ depth: 80 })).length, 80);
  const error = descend(100, function fail() {
    return withStackTrace(new RangeError("Too\n    at deep (a.ts:1:1)"), { depth: 80 });
  });
  const frames = stackTraceOf(error, { depth: Infinity });
  assertEquals([frames.length, frames[0].name, frames[79].name], [80, "fail", "descend"]);
  assertMatch(error.stack, /^RangeError: Too/);
  assertEquals([Object.keys(error), Error.stackTraceLimit], [[], limit]);
  assertThrows(() => withStackTrace("text"), TypeError);
});
