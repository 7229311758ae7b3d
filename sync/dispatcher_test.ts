import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { getEventListeners } from "node:events";
import { test } from "../_tools/testing.ts";
import { Dispatcher } from "./dispatcher.ts";
import { sleep } from "./sleep.ts";
import { StopSource, StopToken } from "./stop_token.ts";

for (const send of ["send", "sendAsync"]) {
  test(`Dispatcher.${send}() calls by priority, then by age, until one stops it`, async () => {
    const [events, log] = [new Dispatcher(), []];
    for (const [i, priority] of [0, Infinity, -1, Infinity, 0].entries()) {
      events.on("go", (last, dispatch) => {
        log.push(i);
        if (i === last && dispatch.type === "go") dispatch.stopPropagation();
      }, { priority });
    }
    assertEquals([await events[send]("go"), await events[send]("go", 0)], [true, false]);
    assertEquals(log, [1, 3, 0, 4, 2, 1, 3, 0]);
    assert(await events[send]("toString"));
  });

  test(`Dispatcher.${send}() skips listeners that are added or removed during it`, async () => {
    const [events, log] = [new Dispatcher(), []];
    events.on("go", () => {
      removed.unsubscribe();
      events.on("go", () => log.push("added"));
    }, { once: true });
    const removed = events.on("go", () => log.push("removed"));
    events.on("go", () => log.push("kept"));
    await events[send]("go");
    await events[send]("go");
    assertEquals(log, ["kept", "kept", "added"]);
  });

  test(`Dispatcher.${send}() calls every listener, and then throws every error`, async () => {
    const [events, log] = [new Dispatcher(), []];
    const go = async () => await events[send]("go", "%");
    events.on("go", decodeURI);
    events.on("go", () => log.push("ran"));
    await assertRejects(go, URIError);
    events.on("go", (text) => BigInt(text));
    const { errors } = await assertRejects(go, AggregateError);
    assertEquals([errors.map(({ name }) => name), log.length], [["URIError", "SyntaxError"], 2]);
  });
}

test("Dispatcher.sendAsync() starts later, in order, and awaits each listener", async () => {
  const [events, log] = [new Dispatcher(), []];
  const gate = Promise.withResolvers();
  events.on("go", (n) => (log.push(`a${n}`), gate.promise));
  events.on("go", (n) => log.push(`b${n}`));
  const sends = Promise.all([events.sendAsync("go", 1), events.sendAsync("go", 2)]);
  assertEquals(log, []);
  await sleep(1);
  assertEquals(log, ["a1", "a2"]);
  gate.resolve();
  await sends;
  assertEquals(log, ["a1", "a2", "b1", "b2"]);
});

test("A subscription ends with its block, its signal or its dispatcher", () => {
  const [events, controller, source] = [new Dispatcher(), new AbortController(), new StopSource()];
  const { signal } = controller;
  let calls = 0;
  const count = () => calls++;
  {
    using _scoped = events.on("go", count);
    events.on("go", count, { signal });
    events.on("go", count, { signal: StopToken.from(source.token.handle) });
    events.on("go", count, { signal: AbortSignal.abort() });
    assertEquals(events.listenerCount("go"), 3);
  }
  source.requestStop();
  events.send("go");
  assertEquals([calls, events.listenerCount("go")], [1, 1]);
  events[Symbol.dispose]();
  assertEquals([events.listenerCount("go"), getEventListeners(signal, "abort")], [0, []]);
});

test("An old subscription cannot remove a new listener", () => {
  const events = new Dispatcher();
  const old = events.on("go", () => {});
  events.clear("go");
  events.on("go", () => {});
  old.unsubscribe();
  assertEquals(events.listenerCount("go"), 1);
});

test("Dispatcher refuses bad arguments, and adds nothing", () => {
  const events = new Dispatcher();
  assertThrows(() => events.on("go"), TypeError, "listener");
  assertThrows(() => events.on("go", () => {}, { priority: NaN }), RangeError, "priority");
  assertThrows(() => events.on("go", () => {}, { signal: {} }), TypeError, "signal");
  assertThrows(() => events.send({ type: "go" }), TypeError, "type");
  assertEquals(events.listenerCount("go"), 0);
});
