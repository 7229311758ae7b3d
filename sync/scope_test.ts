import { assertEquals, assertFalse, assertInstanceOf, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { defer } from "./defer.ts";
import { Mutex } from "./mutex.ts";
import { Scope } from "./scope.ts";
import { sleep } from "./sleep.ts";

const fail = (error) => () => {
  throw error;
};

function guard(scope, log) {
  scope.onExit(() => log.push("exit"));
  scope.onSuccess(() => log.push("success"));
  scope.onFailure((error) => log.push(`failure ${error}`));
}

for (const run of ["run", "runSync"]) {
  const outcome = async (body) => {
    try {
      return await Scope[run](body);
    } catch (error) {
      return { error };
    }
  };

  test(`Scope.${run}() runs the clean-ups of its outcome, last first`, async () => {
    const log = [];
    assertEquals(await outcome((scope) => (guard(scope, log), 1)), 1);
    assertEquals(await outcome((scope) => (guard(scope, log), fail("x")())), { error: "x" });
    assertEquals(await outcome((scope) => (guard(scope, log), fail()())), { error: undefined });
    assertEquals(log, ["success", "exit", "failure x", "exit", "failure undefined", "exit"]);
  });

  test(`Scope.${run}() lets no error hide another`, async () => {
    const log = [];
    const { error } = await outcome((scope) => {
      scope.onExit(() => log.push("still ran"));
      scope.onExit(fail("third"));
      scope.onFailure(fail("second"));
      throw "first";
    });
    assertInstanceOf(error, SuppressedError);
    const { suppressed } = error;
    assertEquals([suppressed.suppressed, suppressed.error, error.error], [
      "first",
      "second",
      "third",
    ]);
    assertEquals(log, ["still ran"]);
  });

  test(`Scope.${run}() throws a clean-up's error without undoing a success`, async () => {
    const log = [];
    assertEquals(await outcome((scope) => (guard(scope, log), scope.onExit(fail(1)))), {
      error: 1,
    });
    assertEquals(log, ["success", "exit"]);
  });
}

test("Scope.run() awaits the body and each clean-up, and runSync() refuses to", async () => {
  const log = [];
  const later = (ms) => () => sleep(ms).then(() => log.push(ms));
  await Scope.run((scope) => {
    scope.use(defer(later(1)));
    scope.onSuccess(later(3));
    return later(5)();
  });
  assertEquals(log, [5, 3, 1]);
  assertThrows(() => Scope.runSync(() => Promise.resolve()), TypeError, "promise");
  assertThrows(() => Scope.runSync((s) => s.onExit(() => Promise.resolve())), TypeError, "promise");
});

test("A scope under using has failed unless it was told otherwise", async () => {
  const log = [];
  {
    using failed = new Scope();
    await using succeeded = new Scope();
    guard(failed, log);
    guard(succeeded, log);
    succeeded.succeed();
  }
  assertEquals(log, ["success", "exit", "failure undefined", "exit"]);
});

test("A scope closes once, and refuses what it could not clean up", async () => {
  const [scope, mutex] = [new Scope(), new Mutex()];
  scope.use(mutex.tryLock());
  scope.use(mutex.tryLock());
  assertThrows(() => scope.use({}), TypeError, "disposable");
  scope.onExit(fail("once"));
  assertEquals(assertThrows(() => scope.closeSync()), "once");
  await scope.close();
  assertFalse(mutex.locked);
  assertThrows(() => scope.onExit(() => {}), Error, "closed");
});
