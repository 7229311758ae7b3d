import { assert, assertEquals, assertNotEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { splitMix64, xoshiro128 } from "./_random_words.ts";
import { RandomSource } from "./random_source.ts";

test("the generators give their published values", () => {
  assertEquals([1n, 2n].map((index) => splitMix64(0n, index)), [
    0xe220a8397b1dcdafn,
    0x6e789e6aa1b965f4n,
  ]);
  assertEquals(Array.from({ length: 6 }, xoshiro128(Int32Array.of(1, 2, 3, 4))), [
    11520,
    0,
    5927040,
    70819200,
    2031721883,
    1637235492,
  ]);
});

test("a seed decides every value, and no seed decides none", () => {
  const draw = (seed) => new RandomSource({ seed }).u64();
  assertEquals([draw(42), draw(42n)], [0x69e85a2af843fad0n, 0x69e85a2af843fad0n]);
  assertNotEquals(draw(43), draw(42));
  assertEquals(new Set(Array.from({ length: 1000 }, () => draw(undefined))).size, 1000);
});

test("each width uses all its bits and no more", () => {
  const source = new RandomSource({ seed: 1 });
  for (const bits of [8n, 16n, 32n, 64n]) {
    const values = Array.from({ length: 64 }, () => BigInt(source[`u${bits}`]()));
    assertEquals(values.reduce((a, b) => a | b), 2n ** bits - 1n);
    assertEquals(values.reduce((a, b) => a & b), 0n);
  }
  assertEquals(new Set(source.fill(new Uint8Array(70_001))).size, 256);
});

test("ranges are even where a remainder would favour the low third", () => {
  const source = new RandomSource({ seed: 2 });
  for (
    const third of [
      () => source.integer(-1, 2) + 1,
      () => source.integer(0, 3 * 2 ** 30) / 2 ** 30,
      () => source.integer(-3 * 2 ** 51, 3 * 2 ** 51) / 2 ** 52 + 1.5,
      () => Number(source.bigint(0n, 3n << 94n) >> 94n),
      () => source.float() * 3,
      () => source.float(-1.5e308, 1.5e308) / 1e308 + 1.5,
    ]
  ) {
    const counts = [0, 0, 0];
    for (let i = 0; i < 9000; i++) counts[Math.floor(third())]++;
    assert(
      counts.length === 3 && counts.every((count) => Math.abs(count - 3000) < 200),
      `${counts}`,
    );
  }
  for (let i = 0; i < 50; i++) assertEquals(source.float(1, 1 + Number.EPSILON), 1);
  assertEquals(source.bigint(5n, 6n), 5n);
});

test("RandomSource refuses empty ranges and lossy seeds", () => {
  const source = new RandomSource();
  assertThrows(() => source.integer(1, 1), RangeError);
  assertThrows(() => source.integer(0, 1.5), RangeError);
  assertThrows(() => source.bigint(0, 1), TypeError);
  assertThrows(() => source.float(5), TypeError);
  for (const seed of [0.5, 2n ** 64n]) assertThrows(() => new RandomSource({ seed }), RangeError);
  assertThrows(() => new RandomSource(42), TypeError);
});

test("RandomSource.fillFloats() draws what float() would, and keeps its ends in 32 bits", () => {
  const [filler, drawer] = [new RandomSource({ seed: 1 }), new RandomSource({ seed: 1 })];
  const drawn = Array.from({ length: 10 }, () => drawer.float(-500, 500));
  assertEquals(filler.fillFloats(new Array(10), { min: -500, end: 500 }), drawn);
  assert(filler.fillFloats(new Float64Array(99)).every((value) => value > 0 && value < 1));
  // Only one 32-bit float lies between these, and many draws round to its neighbours.
  const narrow = filler.fillFloats(new Float32Array(200), { min: 1 + 2 ** -30, end: 1 + 2 ** -22 });
  assertEquals(new Set(narrow), new Set([1 + 2 ** -23]));
  const none = { min: 1 + 2 ** -30, end: 1 + 2 ** -29 };
  assertThrows(() => filler.fillFloats(new Float32Array(1), none), RangeError, "cannot hold");
  assertThrows(() => filler.fillFloats(new Int32Array(1)), TypeError, "only integers");
  assertThrows(() => filler.fillFloats([], { min: 2 }), RangeError);
});
