import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { Subject } from "./subject.ts";

test("Subject notifies of changes only", () => {
  const [subject, heard] = [new Subject(NaN), []];
  const subscription = subject.subscribe((...change) => heard.push(change));
  for (const value of [NaN, 1, 1]) subject.set(value);
  subscription.unsubscribe();
  subject.update((value) => value + 1);
  assertEquals([heard, subject.get()], [[[1, NaN]], 2]);

  const rough = new Subject(1, { equals: (a, b) => Math.abs(a - b) < 1 });
  rough.set(1.5);
  assertEquals(rough.get(), 1);
});

test("Every listener hears a listener's change after the one that caused it", () => {
  const [subject, heard] = [new Subject(0), []];
  subject.subscribe((value) => subject.set(Math.min(value, 10)));
  subject.subscribe((value) => heard.push(value));
  subject.set(99);
  assertEquals([heard, subject.get()], [[99, 10], 10]);
});

test("Subject works on after a listener throws, or loops for ever", () => {
  const [subject, heard] = [new Subject(""), []];
  subject.subscribe(decodeURI);
  subject.subscribe((value) => heard.push(value));
  assertThrows(() => subject.set("%"), URIError);
  subject.set("a");
  assertEquals(heard, ["%", "a"]);

  const counter = new Subject(0);
  counter.subscribe((value) => counter.set(value + 1));
  assertThrows(() => counter.set(1), RangeError, "100000");
});
