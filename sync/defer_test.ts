import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { assignScoped, defer } from "./defer.ts";
import { sleep } from "./sleep.ts";

test("defer() runs once, unless it is cancelled", async () => {
  const log = [];
  {
    using _last = defer(() => log.push("last"));
    await using _slow = defer(() => sleep(1).then(() => log.push("slow")));
    using early = defer(() => log.push("early"));
    using cancelled = defer(() => log.push("cancelled"));
    cancelled.cancel();
    assertEquals([early.run(), early.run()], [1, undefined]);
  }
  assertEquals(log, ["early", "slow", "last"]);
  assertThrows(() => defer(() => Promise.resolve())[Symbol.dispose](), TypeError, "promise");
});

test("assignScoped() restores own, absent, inherited and accessor properties", () => {
  let hidden = 1;
  const parent = {
    inherited: 1,
    get accessor() {
      return hidden;
    },
    set accessor(value) {
      hidden = value;
    },
  };
  const target = Object.assign(Object.create(parent), { own: 1 });
  {
    using _outer = assignScoped(target, { own: 2, absent: 2, inherited: 2, accessor: 2 });
    assignScoped(target, { own: 3 }).run();
    assertEquals([{ ...target }, hidden], [{ own: 2, absent: 2, inherited: 2 }, 2]);
  }
  assertEquals([{ ...target }, target.inherited, hidden], [{ own: 1 }, 1, 1]);
});

test("assignScoped() leaves nothing assigned when it fails", () => {
  const target = Object.seal({ a: 1 });
  assertThrows(() => assignScoped(target, { a: 2, b: 2 }), TypeError);
  assertThrows(
    () => assignScoped(target, JSON.parse('{"a":2,"__proto__":{}}')),
    TypeError,
    "proto",
  );
  assertThrows(() => assignScoped(target, "a"), TypeError, "values");
  assertEquals(target, { a: 1 });
});
