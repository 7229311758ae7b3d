import { assert, assertEquals, assertFalse, assertRejects, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { Condvar } from "./condvar.ts";
import { Mutex } from "./mutex.ts";
import { ResetEvent } from "./reset_event.ts";
import { assertTimesOut, assertTimesOutSync, settled } from "./testdata/helpers.ts";

test("An automatic event stays set until one waiter consumes it", async () => {
  const event = new ResetEvent();
  event.set();
  event.set();
  assertEquals([event.isSet, event.tryWait(), event.tryWait()], [true, true, false]);
  const [first, second] = [event.wait(), event.wait()];
  event.set();
  await first;
  assertFalse(await settled(second));
  event.set();
  await second;
  assertFalse(event.isSet);
});

test("A manual event releases every waiter, even if it is reset straight away", async () => {
  const event = new ResetEvent({ manual: true });
  const other = ResetEvent.from(event.handle);
  const waits = [event.wait(), event.wait()];
  other.set();
  other.reset();
  const late = event.wait({ timeout: 5 });
  await Promise.all(waits);
  await assertTimesOut(late);
  event.set();
  event.waitSync();
  assertEquals([event.tryWait(), event.tryWait()], [true, true]);
});

test("A waiter that gave up swallows no set", async () => {
  const [event, controller] = [new ResetEvent(), new AbortController()];
  const [first, second] = [event.wait({ signal: controller.signal }), event.wait()];
  ResetEvent.from(event.handle).set();
  controller.abort();
  await assertRejects(() => first, DOMException);
  await second;
  assertFalse(event.isSet);
});

test("A false predicate consumes nothing, holds nobody up and honours the timeout", async () => {
  const event = new ResetEvent({ set: true });
  assertTimesOutSync(() => event.waitSync({ predicate: () => false, timeout: 2 }));
  const picky = event.wait({ predicate: () => false, timeout: 10 });
  assert(event.isSet);
  await event.wait();
  await assertTimesOut(picky);
});

test("A predicate that turns true is noticed without another set", async () => {
  const event = new ResetEvent({ set: true });
  let ready = false;
  const waiting = event.wait({ predicate: () => ready });
  ready = true;
  await waiting;
  assertFalse(event.isSet);
});

test("A predicate's error ends its wait, and consumes nothing", async () => {
  const event = new ResetEvent({ set: true });
  await assertRejects(() => event.wait({ predicate: () => decodeURI("%") }), URIError);
  assert(event.isSet);
  assertThrows(() => new ResetEvent(true), TypeError, "options");
});

test("An async predicate is refused, where its promise would count as true", async () => {
  const [event, predicate] = [new ResetEvent({ set: true }), () => Promise.resolve(false)];
  await assertRejects(() => event.wait({ predicate }), TypeError, "predicate");
  using guard = new Mutex().tryLock();
  await assertRejects(() => new Condvar().wait(guard, { predicate }), TypeError, "predicate");
  assert(event.isSet);
});
