import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { ClassMap } from "./class_map.ts";

class Part {}
class Wheel extends Part {}

test("ClassMap keeps one instance for each exact class", () => {
  const wheel = new Wheel();
  const map = new ClassMap([new Wheel(), wheel]);
  assertStrictEquals(map.get(Wheel), wheel);
  assertEquals([map.size, map.get(Part)], [1, undefined]);
  assertStrictEquals(map.getOrCreate(Part, () => wheel), wheel);
  assertStrictEquals(map.getOrCreate(Part, () => new Part()), wheel);
  assertEquals(map.instancesOf(Part).length, 1);
  assertEquals([map.delete(Wheel), map.delete(Wheel), [...map.keys()]], [true, false, [Part]]);
  map.clear();
  assertEquals([...map], []);
});

test("ClassMap refuses what is no instance of the key", () => {
  assertThrows(() => new ClassMap().set(Wheel, new Part()), TypeError, "Wheel, received Part");
  for (const bad of [1, null, Object.create(null)]) {
    assertThrows(() => new ClassMap([bad]), TypeError);
  }
});
