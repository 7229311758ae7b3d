import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { FixedVector } from "./fixed_vector.ts";
import { randomFrom, range } from "./testdata/support.ts";

test("FixedVector does what a bounded array does, and a refusal changes nothing", () => {
  const random = randomFrom(2);
  for (const storage of [6, new Int32Array(6)]) {
    const vector = new FixedVector(storage);
    let model = [];
    for (const i of range(3000)) {
      const index = random(16) - 8;
      const exists = model.at(index) !== undefined;
      const room = model.length < 6;
      const [allowed, ours, theirs] = [
        [room, () => vector.push(i), () => void model.push(i)],
        [true, () => vector.tryPush(i), () => room && model.push(i) > 0],
        [true, () => vector.pop(), () => model.pop()],
        [true, () => vector.at(index), () => model.at(index)],
        [exists, () => vector.set(index, i), () => void model.splice(index, 1, i)],
        [exists, () => vector.removeAt(index), () => model.splice(index, 1)[0]],
        [
          room && (exists || index === model.length),
          () => vector.insert(index, i),
          () => void model.splice(index, 0, i),
        ],
        [
          index >= 0 && index <= 6,
          () => vector.resize(index, i),
          () => void (model = range(index).map((at) => model[at] ?? i)),
        ],
      ][random(8)];
      if (allowed) assertEquals(ours(), theirs());
      else assertThrows(ours, RangeError);
      assertEquals([[...vector], vector.size], [model, model.length]);
    }
    vector.clear();
    assertEquals([vector.size, vector.capacity], [0, 6]);
  }
});

test("FixedVector writes into its view alone, and only values that fit", () => {
  const memory = new Int8Array(4);
  const vector = new FixedVector(memory.subarray(1, 3));
  vector.push(7);
  assertThrows(() => vector.push(128), RangeError);
  assertThrows(() => vector.set(0, 128), RangeError);
  assertThrows(() => vector.insert(0, 128), RangeError);
  assertThrows(() => vector.resize(2, 128), RangeError);
  vector.insert(0, -128);
  assertEquals(memory, Int8Array.of(0, -128, 7, 0));
});
