import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { ByteBuffer } from "./byte_buffer.ts";

test("ByteBuffer edits as an array does, also with parts of itself", () => {
  const names = fc.constantFrom("assign", "append", "set", "insert", "erase", "resize", "clear");
  const step = fc.tuple(names, fc.nat(), fc.nat(), fc.option(fc.uint8Array()));
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 16 }), fc.array(step), (chunkSize, steps) => {
      const buffer = new ByteBuffer(undefined, { chunkSize });
      const model = [];
      for (const [name, a, b, given] of steps) {
        const at = a % (model.length + 1);
        const length = b % (model.length - at + 1);
        const data = given ?? buffer.bytes.subarray(length);
        const [args, splice] = {
          assign: [[data], [0, Infinity, ...data]],
          append: [[data], [Infinity, 0, ...data]],
          set: [[at, data], [at, data.length, ...data]],
          insert: [[at, data], [at, 0, ...data]],
          erase: [[at, length], [at, length]],
          resize: [[a % 20], [
            a % 20,
            Infinity,
            ...Array(Math.max(0, a % 20 - model.length)).fill(0),
          ]],
          clear: [[], [0, Infinity]],
        }[name];
        buffer[name](...args);
        model.splice(...splice);
        assertEquals([[...buffer.bytes], buffer.capacity % chunkSize], [model, 0]);
      }
      assert(new Uint8Array(buffer.extract().buffer, model.length).every((byte) => byte === 0));
    }),
    { seed: 8192, numRuns: 500 },
  );
});

test("ByteBuffer.extract() hands over its memory and never touches it again", () => {
  const buffer = new ByteBuffer("anc").set(2, "b");
  const memory = buffer.bytes.buffer;
  const bytes = buffer.extract();
  assert(bytes.buffer === memory);
  assertEquals([buffer.size, buffer.capacity], [0, 0]);
  buffer.append("xyz");
  assertEquals(new TextDecoder().decode(bytes), "anb");
});

test("ByteBuffer grows a logarithmic number of times", () => {
  const buffer = new ByteBuffer("", { chunkSize: 1 });
  const capacities = new Set();
  for (let i = 0; i < 4096; i++) capacities.add(buffer.append("a").capacity);
  assertEquals(capacities.size, 13);
});

test("ByteBuffer compares by bytes, and a refused call changes nothing", () => {
  const buffer = new ByteBuffer("b");
  const others = ["", "a", new ByteBuffer("b"), "ba", "é"];
  assertEquals(others.map((other) => buffer.compare(other)), [1, 1, 0, -1, -1]);
  assertThrows(() => buffer.set(2, "x"), RangeError);
  assertThrows(() => buffer.insert(-1, "x"), RangeError);
  assertThrows(() => buffer.erase(0, 2), RangeError);
  assertThrows(() => buffer.resize(2 ** 53 - 1), RangeError);
  assertThrows(() => buffer.assign(7), TypeError);
  assert(buffer.equals("b"));
});
