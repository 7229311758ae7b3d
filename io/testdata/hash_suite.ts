// The promises that the hashes share, as tests to run for each of them.
import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { Buffer } from "node:buffer";
import { spawnSync } from "node:child_process";
import process from "node:process";
import { runInNewContext } from "node:vm";
import { test } from "../../_tools/testing.ts";
import { sampleBytes } from "./sample_bytes.ts";

type Input = string | ArrayBufferView | ArrayBufferLike;
type Hash = (data: Input, seed?: bigint) => bigint;
interface Hasher {
  update(data: Input): Hasher;
  digest(): bigint;
}

/** The seed of the seeded columns in xxhash_vectors.txt. */
const SEED = 0xf1e2d3c4b5a69788n;
const utf8 = (text: string) => new TextEncoder().encode(text);

/** Tests what a hash function accepts and refuses. */
export function testInputs(name: string, hash: Hash): void {
  test(`${name}() reads the same bytes from any buffer or view`, () => {
    for (const length of [8, 40, 140_000]) {
      const bytes = sampleBytes(length).map((byte) => byte || 1);
      const padded = new Uint8Array(length + 16).fill(7);
      padded.set(bytes, 8);
      const shared = new SharedArrayBuffer(length);
      new Uint8Array(shared).set(bytes);
      const foreign = runInNewContext("new Uint8Array(bytes)", { bytes });
      const inputs = [
        bytes.buffer,
        padded.subarray(8, -8),
        new DataView(padded.buffer, 8, length),
        new Float64Array(padded.buffer, 8, length / 8),
        new Int8Array(bytes.buffer),
        Buffer.from(bytes),
        shared,
        new Int32Array(shared),
        new Uint8Array(shared),
        foreign,
        foreign.buffer,
      ];
      for (const input of inputs) assertEquals(hash(input), hash(bytes));
    }
  });

  test(`${name}() reads a string as UTF-8`, () => {
    const texts = ["", "\ud83d", "a\ude00b", "a\0b", "\x7f\x80", "\u0100"];
    for (const unit of ["a", "é", "東", "🦊", "\ud83d"]) {
      for (let count = 1; count < 70; count++) {
        texts.push(unit.repeat(count), "a".repeat(count) + unit);
      }
      for (const count of [10_922, 10_923, 21_845, 21_846, 65_536, 65_537]) {
        texts.push(unit.repeat(count), "a" + unit.repeat(count));
      }
    }
    for (const text of texts) {
      assertEquals(hash(text, SEED), hash(utf8(text), SEED));
    }
  });

  test(`${name}() refuses what is neither bytes nor a string`, () => {
    for (const bad of [undefined, null, 1, 1n, [1], {}, new Blob(["a"])]) {
      assertThrows(() => hash(bad as never), TypeError, "input must be");
    }
  });

  test(`${name}() refuses a buffer that was transferred away`, () => {
    const bytes = new Uint8Array(8);
    const inputs = [bytes, bytes.buffer, new Int32Array(bytes.buffer)];
    structuredClone(bytes, { transfer: [bytes.buffer] });
    for (const input of inputs) assertThrows(() => hash(input), TypeError);
  });

  test(`${name}() takes only an unsigned 64-bit second argument`, () => {
    for (const bad of [1, "1", null]) {
      assertThrows(() => hash("a", bad as never), TypeError, "be a bigint");
    }
    for (const bad of [-1n, 2n ** 64n]) {
      assertThrows(() => hash("a", bad), RangeError, `received ${bad}`);
    }
    assert(hash("a", 2n ** 64n - 1n) !== hash("a"));
  });
}

/** The reference library's answers for one of the xxHash functions. */
function readVectors(name: string) {
  const url = new URL("./xxhash_vectors.txt", import.meta.url);
  const [header, ...rows] = Deno.readTextFileSync(url).trim().split(/\r?\n/)
    .map((line) => line.split(" "));
  return rows.flatMap((row) =>
    [name, `${name}-seeded`].map((column) => ({
      length: Number(row[0]),
      seed: column === name ? undefined : SEED,
      expected: BigInt(`0x${row[header!.indexOf(column)]}`),
    }))
  );
}

/** Tests an xxHash function and its class against other implementations. */
export function testXxhash(
  hash: Hash,
  Class: new (seed?: bigint) => Hasher,
  others: {
    /** What selects this hash in `xxhsum`. */
    flag: string;
    /** What `xxhsum` gives for the input of the 4 GiB test. */
    past4GiB: bigint;
    /** The same hash in hash-wasm. */
    peer(data: Uint8Array, seedLow: number, seedHigh: number): Promise<string>;
  },
): void {
  const data = sampleBytes(3_000_017);
  const vectors = readVectors(hash.name);
  testInputs(hash.name, hash);

  test(`${hash.name}() matches the reference at every length`, () => {
    assert(vectors.length > 4400);
    for (const { length, seed, expected } of vectors) {
      assertEquals(hash(data.subarray(0, length), seed), expected, `${length}`);
    }
  });

  test(`${hash.name}() matches hash-wasm for any seed`, async () => {
    const property = fc.asyncProperty(
      fc.oneof(fc.nat(17), fc.nat(260), fc.nat(5000)),
      fc.nat(1000),
      fc.bigInt(0n, 2n ** 64n - 1n),
      async (length, start, seed) => {
        const input = data.subarray(start, start + length);
        const [low, high] = [seed % 2n ** 32n, seed >> 32n];
        const hex = await others.peer(input, Number(low), Number(high));
        assertEquals(hash(input, seed), BigInt(`0x${hex}`));
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 2000 });
  });

  Deno.test({
    name: `${hash.name}() matches xxhsum, where that is installed`,
    timeout: 60_000,
    ignore: spawnSync("xxhsum", ["--version"]).error !== undefined,
    fn() {
      for (const length of [1, 12, 100, 200, 5000, 1_234_567]) {
        const input = data.subarray(1, 1 + length);
        const { stdout } = spawnSync("xxhsum", [others.flag], { input });
        const [hex] = /[0-9a-f]{16}/.exec(String(stdout))!;
        assertEquals(hash(input), BigInt(`0x${hex}`));
      }
    },
  });

  test(`${Class.name} matches the reference after every chunk`, () => {
    for (const wanted of [undefined, SEED]) {
      const hasher = new Class(wanted);
      let at = 0;
      for (const { length, seed, expected } of vectors) {
        if (seed !== wanted) continue;
        hasher.update(data.subarray(at, at = length));
        assertEquals(hasher.digest(), expected, `${length}`);
      }
    }
  });

  test(`${Class.name} gives one hash wherever the input is cut`, () => {
    for (const length of [31, 32, 240, 241, 320, 1024, 1025, 2112, 2200]) {
      const expected = hash(data.subarray(0, length));
      for (let cut = 0; cut <= length; cut++) {
        const hasher = new Class().update(data.subarray(0, cut));
        hasher.update(data.subarray(cut, length));
        assertEquals(hasher.digest(), expected, `${cut} of ${length}`);
      }
    }
  });

  test(`${Class.name} keeps interleaved hashers apart`, () => {
    const seeds = [0n, 0n, 1n, SEED, 2n ** 64n - 1n];
    const size = fc.oneof(fc.nat(70), fc.nat(1100), fc.nat(100_000));
    const steps = fc.array(fc.tuple(fc.nat(4), size, fc.boolean()), {
      maxLength: 30,
      size: "max",
    });
    const property = fc.property(steps, (steps) => {
      const all = seeds.map((seed) => ({ seed, at: 0, it: new Class(seed) }));
      const check = ({ seed, at, it }: typeof all[number]) =>
        assertEquals(it.digest(), hash(data.subarray(0, at), seed));
      for (const [index, size, peek] of steps) {
        const one = all[index]!;
        one.it.update(data.subarray(one.at, one.at += size));
        if (peek) check(one);
      }
      all.forEach(check);
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  test(`${Class.name} joins a surrogate pair cut between chunks`, () => {
    const text = "a🦊\ud83d🚲\ude00é\ud83d";
    const hasher = new Class();
    for (let end = 1; end <= text.length; end++) {
      hasher.update(text[end - 1]!).update("").update(new Uint8Array());
      assertEquals(hasher.digest(), hash(text.slice(0, end)));
    }
    assertEquals(hasher.update(utf8("z")).digest(), hash(text + "z"));
  });

  test(`${Class.name} loses nothing to a bad chunk or seed`, () => {
    const hasher = new Class().update("a\ud83d");
    assertThrows(() => hasher.update(5 as never), TypeError, "received 5");
    assertThrows(() => new Class(-1n), RangeError, "seed must be");
    assertThrows(() => new Class(1 as never), TypeError, "seed must be");
    assertEquals(hasher.update("\ude00").digest(), hash("a😀"));
  });

  test(`${Class.name} hashes past 4 GiB in constant memory`, () => {
    const chunk = data.subarray(0, 2 ** 20);
    const before = process.memoryUsage().rss;
    const hasher = new Class();
    for (let count = 0; count < 4096; count++) hasher.update(chunk);
    assert(process.memoryUsage().rss - before < 256 * 2 ** 20);
    // Five bytes more, so that a 32-bit length would look short.
    assertEquals(hasher.update(data.subarray(0, 5)).digest(), others.past4GiB);
  });
}
