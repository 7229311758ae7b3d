import { assertEquals } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { Delegate } from "./delegate.ts";

test("Delegate returns its listeners' results, and removes one addition at a time", () => {
  const delegate = new Delegate();
  for (const listener of [Math.min, Math.max, Math.min]) delegate.add(listener);
  assertEquals(delegate.invoke(1, 2), [1, 2, 1]);
  assertEquals([delegate.remove(Math.min), delegate.remove(Math.abs)], [true, false]);
  assertEquals(delegate.invoke(1, 2), [1, 2]);
  delegate.clear();
  assertEquals([delegate.invoke(), delegate.size], [[], 0]);
});

test("A listener added once is called once, even if it invokes the delegate", () => {
  const delegate = new Delegate();
  delegate.add(() => delegate.invoke(), { once: true });
  assertEquals(delegate.invoke(), [[]]);
});

test("Delegate takes 100,000 listeners that remove themselves", () => {
  const delegate = new Delegate();
  for (let i = 0; i < 100_000; i++) delegate.add(() => i, { once: true });
  assertEquals([delegate.invoke().at(-1), delegate.size], [99_999, 0]);
});
