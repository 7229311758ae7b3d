import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { Wrapper } from "./wrapper.ts";

test("Wrapper passes values through its getter and setter", () => {
  const wrapper = new Wrapper(0, { get: (stored) => stored / 2, set: (value) => value * 4 });
  const seen = [wrapper.get()];
  wrapper.set(10);
  seen.push(wrapper.get());
  wrapper.update((value) => value * 3);
  assertEquals([...seen, wrapper.get()], [0, 20, 120]);
});

test("Wrapper keeps its value when the setter throws", () => {
  const wrapper = new Wrapper("a", { set: (value, stored) => stored + decodeURI(value) });
  assertThrows(() => wrapper.set("%"), URIError);
  wrapper.set("b");
  assertEquals(wrapper.get(), "ab");
  assertThrows(() => new Wrapper(0, (value) => value), TypeError, "options");
});
