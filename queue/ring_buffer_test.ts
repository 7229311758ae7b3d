import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { RingBuffer } from "./ring_buffer.ts";
import { randomFrom, range } from "./testdata/support.ts";

test("RingBuffer does what a bounded array does", () => {
  const random = randomFrom(1);
  for (const overwrite of [false, true]) {
    for (const storage of [1, 5, new Int16Array(1), new Float64Array(8)]) {
      const ring = new RingBuffer(storage, { overwrite });
      const model = [];
      for (const i of range(1000)) {
        const full = model.length === (storage.length ?? storage);
        const step = random(50);
        if (step === 0) ring.clear(), model.length = 0;
        else if (step < 12) assertEquals(ring.shift(), model.shift());
        else if (step < 18) assertEquals(ring.pop(), model.pop());
        else if (step < 30) assertEquals(ring.tryPush(i), !full && model.push(i) > 0);
        else if (full && !overwrite) assertThrows(() => ring.push(i), RangeError, "full");
        else assertEquals(ring.push(i), (model.push(i), full ? model.shift() : undefined));
        const index = random(20) - 10;
        assertEquals([[...ring], ring.size, ring.at(index)], [
          model,
          model.length,
          model.at(index),
        ]);
      }
    }
  }
});

test("RingBuffer refuses what its typed array would change, and overwrites nothing for it", () => {
  const ring = new RingBuffer(new Uint8Array(1), { overwrite: true });
  ring.push(255);
  for (const item of [256, -1, 1.5, NaN]) assertThrows(() => ring.push(item), RangeError, "Uint8");
  for (const item of ["1", 1n, undefined]) assertThrows(() => ring.push(item), TypeError);
  assertEquals([...ring], [255]);

  const floats = new RingBuffer(new Float32Array(3));
  assertThrows(() => floats.push(1e39), RangeError);
  for (const item of [0.1, NaN, -Infinity]) floats.push(item);
  assertEquals([...floats], [Math.fround(0.1), NaN, -Infinity]);
  assertThrows(() => new RingBuffer(new BigInt64Array(1)).push(2n ** 63n), RangeError);
});

test("RingBuffer refuses bad arguments", () => {
  for (const storage of [0, 1.5, Infinity, 2 ** 25 + 1, new Uint8Array(0)]) {
    assertThrows(() => new RingBuffer(storage), RangeError);
  }
  for (const storage of [undefined, "3", [1], new DataView(new ArrayBuffer(1))]) {
    assertThrows(() => new RingBuffer(storage), TypeError);
  }
  assertThrows(() => new RingBuffer(1, true), TypeError);
  assertThrows(() => new RingBuffer(1, { overwrite: "no" }), TypeError);
  assertThrows(() => new RingBuffer(1).at(0.5), RangeError);
});
