import { assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { Result } from "./result.ts";

const problem = new RangeError("Too far");
const [good, bad] = [Result.ok(2), Result.error(problem)];
const fail = () => {
  throw problem;
};

test("Result throws when the wrong side is read", () => {
  assertStrictEquals(assertThrows(() => bad.value, TypeError, "Too far").cause, problem);
  assertThrows(() => good.error, TypeError, "is ok");
  assertStrictEquals(assertThrows(() => bad.unwrap()), problem);
  assertEquals([good.unwrap(), good.unwrapOr(0), bad.unwrapOr(0)], [2, 2, 0]);
  assertEquals(JSON.stringify(good), '{"ok":true,"value":2}');
});

test("Result runs each step on its own side only", async () => {
  assertEquals(good.map((n) => n + 1).mapError(fail).orElse(fail).value, 3);
  assertEquals(bad.map(fail).andThen(fail).mapError((error) => error.name).error, "RangeError");
  assertEquals(good.andThen(() => bad).orElse(() => Result.ok(9)).value, 9);
  assertEquals((await good.andThenAsync((n) => Promise.resolve(Result.ok(-n)))).value, -2);
  assertStrictEquals(await bad.andThenAsync(fail), bad);
  assertThrows(() => good.andThen((n) => n), TypeError, "expected a Result");
  assertThrows(() => good.map(fail), RangeError);
});

test("Result catches throwing and asynchronous code", async () => {
  assertEquals([Result.try(() => 1).value, Result.try(fail).error], [1, problem]);
  assertThrows(() => Result.try(() => Promise.resolve()), TypeError, "tryAsync");
  assertEquals((await Result.tryAsync(() => Promise.resolve(1))).value, 1);
  assertStrictEquals((await Result.tryAsync(fail)).error, problem);
  assertEquals((await Result.tryAsync(Promise.reject(undefined))).ok, false);
  await assertRejects(() => Result.tryAsync(5), TypeError);
});

test("Result.all() stops at the first error", () => {
  assertEquals(Result.all([good, Result.ok()]).value, [2, undefined]);
  assertStrictEquals(Result.all([good, bad, Result.error(1)]), bad);
});
