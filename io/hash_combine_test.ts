import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { hashCombine } from "./hash_combine.ts";
import { xxh64 } from "./xxh64.ts";

test("hashCombine() gives the answers of Boost 1.81", () => {
  const cases: [bigint[], bigint][] = [
    [[], 0x0n],
    [[0x0n], 0xa55db391e20904c2n],
    [[0x0n, 0x0n], 0xf023b1d473916743n],
    [[0x1n, 0x2n], 0x30b3fc98529bf99en],
    [[0x2n, 0x1n], 0x31854bc10639eee4n],
    [[0xffffffffffffffffn], 0x5c648fb76e902887n],
    [
      [0xffffffffffffffffn, 0xffffffffffffffffn, 0x8000000000000000n],
      0xc945bf054224630bn,
    ],
    [[0x44bc2cf5ad770999n, 0x78af5f94892f3950n, 0x7n], 0x143765951d568f13n],
  ];
  for (const [hashes, expected] of cases) {
    assertEquals(hashCombine(...hashes), expected);
  }
});

test("hashCombine() tells small values and their orders apart", () => {
  const seen = new Set<bigint>();
  for (let a = 0n; a < 100n; a++) {
    seen.add(hashCombine(a));
    for (let b = 0n; b < 100n; b++) seen.add(hashCombine(a, b));
  }
  assertEquals(seen.size, 100 + 100 * 100);
});

test("hashCombine() hashes each value as its kind calls for", () => {
  const same = [
    [7, 7n],
    [-1, 2n ** 64n - 1n],
    [-1n, 2n ** 64n - 1n],
    [-0, 0n],
    [true, 1n],
    ["é", xxh64("é")],
    [new Uint8Array([1, 2]), xxh64(new Uint8Array([1, 2]))],
    [1.5, xxh64(new Uint8Array([0, 0, 0, 0, 0, 0, 0xf8, 0x3f]))],
    [NaN, xxh64("NaN")],
  ];
  for (const [value, hash] of same) assertEquals(hashCombine(3n, value), hashCombine(3n, hash));
});

test("hashCombine() refuses what has no hash", () => {
  assertThrows(() => hashCombine([1n] as never), TypeError, "received an array");
  assertThrows(() => hashCombine(undefined as never), TypeError, "received undefined");
  assertThrows(() => hashCombine(-(2n ** 63n) - 1n), RangeError, "-2^63");
  assertThrows(() => hashCombine(0n, 2n ** 64n), RangeError, "2^64 - 1");
});
