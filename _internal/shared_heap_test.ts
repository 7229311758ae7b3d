import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { allocate, free, growHeap, HEAP_OVERHEAD, initHeap } from "./shared_heap.ts";

const START = 7;
const OUTSIDE = -77;

function heap(room, spare = 0) {
  const end = START + HEAP_OVERHEAD + room;
  const words = new Int32Array(new SharedArrayBuffer((end + spare + 4) * 4));
  initHeap(words.fill(OUTSIDE), START, end);
  return { words, end };
}

test("allocate() can give out a whole heap, and no more", () => {
  for (const room of [3, 4, 5, 100, 1001, 65_537]) {
    const { words } = heap(room);
    assertEquals(allocate(words, START, room + 1), -1);
    assert(allocate(words, START, room) > 0);
    assertEquals(allocate(words, START, 0), -1);
  }
});

test("allocate() finds a fitting block behind a smaller one of its class", () => {
  const { words } = heap(1100 + 1 + 1030 + 2 * 4);
  const [large, , small] = [1100, 3, 1030, 3].map((length) => allocate(words, START, length));
  free(words, START, large);
  free(words, START, small);
  assertEquals(allocate(words, START, 1100), large);
});

test("the heap refuses wrong use", () => {
  const { words, end } = heap(100);
  const first = allocate(words, START, 10);
  const second = allocate(words, START, 10);
  for (const at of [first, second]) {
    free(words, START, at);
    assertThrows(() => free(words, START, at), RangeError, "not allocated");
  }
  for (const length of [-1, 1.5, NaN]) {
    assertThrows(() => allocate(words, START, length), RangeError);
  }
  assertEquals(allocate(words, START, 2 ** 32), -1);
  assertThrows(() => growHeap(words, START, end - 1), RangeError);
  assertThrows(() => growHeap(words, START, words.length + 1), RangeError);
  assertThrows(() => initHeap(words, START, START + 10), RangeError);
});

test("the heap agrees with a model, whatever the order of calls", () => {
  const step = fc.tuple(
    fc.constantFrom("allocate", "allocate", "allocate", "free", "free", "grow"),
    fc.oneof(fc.nat(12), fc.nat(600)),
  );
  const steps = fc.array(step, { maxLength: 200, size: "max" });
  fc.assert(
    fc.property(steps, (steps) => {
      let { words, end } = heap(2000, 200 * 50);
      const live = [];
      const release = (index) => {
        const [{ at, length }] = live.splice(index, 1);
        assert(words.subarray(at, at + length).every((word) => word === at));
        free(words, START, at);
      };
      for (const [action, n] of steps) {
        if (action === "grow") growHeap(words, START, end += n % 50);
        else if (action === "free") {
          if (live.length > 0) release(n % live.length);
        } else {
          const at = allocate(words, START, n);
          if (at >= 0) {
            words.fill(at, at, at + n);
            live.push({ at, length: n });
            continue;
          }
          // A block keeps up to three words that are too few to split off.
          let from = START + HEAP_OVERHEAD - 2;
          const sorted = live.toSorted((a, b) => a.at - b.at);
          for (const { at, length } of [...sorted, { at: end, length: 0 }]) {
            assert(at - 1 - from < Math.max(n, 3) + 1 + 2 * 3);
            from = at + Math.max(length, 3);
          }
        }
      }
      while (live.length > 0) release(0);
      growHeap(words, START, end);
      assertEquals(
        allocate(words, START, end - START - HEAP_OVERHEAD),
        START + HEAP_OVERHEAD - 1,
      );
      const outside = [...words.subarray(0, START), ...words.subarray(end)];
      assert(outside.every((word) => word === OUTSIDE));
    }),
    { seed: 1, numRuns: 200 },
  );
});
