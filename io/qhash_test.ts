import { assert, assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { test } from "../_tools/testing.ts";
import { qhash, qhash131, qhash131z, qhashz } from "./qhash.ts";
import { testInputs } from "./testdata/hash_suite.ts";
import { sampleBytes } from "./testdata/sample_bytes.ts";
import vectors from "./testdata/qhash.json" with { type: "json" };

const columns = [
  [qhash, "qhash1a"],
  [qhashz, "qhash1az"],
  [qhash131, "qhash131"],
  [qhash131z, "qhash131z"],
] as const;

for (const [hash, column] of columns) {
  testInputs(hash.name, hash);

  test(`${hash.name}() gives the answers of the C++ original`, () => {
    assert(vectors.cases.length > 0);
    for (const row of vectors.cases) {
      const [start, expected] = [BigInt(row.start), BigInt(row[column])];
      assertEquals(hash(Buffer.from(row.hex, "hex"), start), expected, row.hex);
      if (row.text !== undefined) assertEquals(hash(row.text, start), expected);
    }
  });
}

const definitions = [
  {
    hash: qhash,
    start: 0xcbf29ce484222325n,
    step: (hash: bigint, byte: bigint) => (hash ^ byte) * 0x100000001b3n,
  },
  {
    hash: qhash131,
    start: 0n,
    step: (hash: bigint, byte: bigint) => hash * 131n + byte,
  },
];

for (const { hash, start, step } of definitions) {
  test(`${hash.name}() follows its definition at every length`, () => {
    const flat = [0, 128, 255].map((byte) => new Uint8Array(20_000).fill(byte));
    for (const data of [sampleBytes(2 ** 17 + 20), ...flat]) {
      let expected = start;
      for (const [length, byte] of data.entries()) {
        // Long input is hashed in tiles of 8 KiB.
        if (length <= 2200 || (length + 10) % 8192 < 20) {
          assertEquals(hash(data.subarray(0, length)), expected, `${length}`);
        }
        expected = step(expected, BigInt(byte)) % 2n ** 64n;
      }
    }
  });

  test(`${hash.name}() continues from wherever the input is cut`, () => {
    const data = sampleBytes(12_000);
    for (let cut = 0; cut <= data.length; cut++) {
      const previous = hash(data.subarray(0, cut));
      assertEquals(hash(data.subarray(cut), previous), hash(data), `${cut}`);
    }
  });
}

test("qhash() does not start afresh when it passes through 0", () => {
  // A byte equal to the hash makes it 0, and zero bytes then keep it there.
  const data = new Uint8Array(200_000);
  data[0] = 7;
  assertEquals(qhash(data, 7n), 0n);
});

test("qhashz() and qhash131z() stop at a zero byte in a wider view", () => {
  const { buffer } = new Uint8Array([0, 0, 97, 98, 99, 0, 100, 101]);
  assertEquals(qhashz(new Uint16Array(buffer, 2)), qhash("abc"));
  assertEquals(qhash131z(new DataView(buffer, 2)), qhash131("abc"));
});
