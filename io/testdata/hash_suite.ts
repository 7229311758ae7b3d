// The promises that the hashes share, as tests to run for each of them.
import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { Buffer } from "node:buffer";
import { spawnSync } from "node:child_process";
import process from "node:process";
import { runInNewContext } from "node:vm";

type Input = string | ArrayBufferView | ArrayBufferLike;
type Hash = (data: Input, seed?: bigint) => bigint;
interface Hasher {
  update(data: Input): Hasher;
  digest(): bigint;
}

/** The seed of the seeded columns in xxhash_vectors.txt. */
const SEED = 0xf1e2d3c4b5a69788n;
const utf8 = (text: string) => new TextEncoder().encode(text);

/** The same pseudo-random bytes as xxhash_vectors.c hashes. */
export function sampleBytes(length: number): Uint8Array<ArrayBuffer> {
  let state = 1;
  return new Uint8Array(length).map(() => {
    state = Math.imul(state, 1664525) + 1013904223 | 0;
    return state >>> 24;
  });
}

/** Tests what a hash function accepts and refuses. */
export function testInputs(name: string, hash: Hash): void {
  Deno.test(`${name}() reads the same bytes from any buffer or view`, () => {
    for (const length of [8, 40, 40_000]) {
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

  Deno.test(`${name}() reads a string as UTF-8`, () => {
    const texts = ["", "\ud83d", "a\ude00b", "a\0b", "\x7f\x80", "\u0100"];
    for (const unit of ["a", "é", "東", "🦊", "\ud83d"]) {
      for (let count = 1; count < 70; count++) {
        texts.push(unit.repeat(count), "a".repeat(count) + unit);
      }
      for (const count of [2730, 2731, 5461, 5462, 16384, 16385, 50_000]) {
        texts.push(unit.repeat(count), "a" + unit.repeat(count));
      }
    }
    for (const text of texts) {
      assertEquals(hash(text, SEED), hash(utf8(text), SEED));
    }
  });

  Deno.test(`${name}() refuses what is neither bytes nor a string`, () => {
    for (const bad of [undefined, null, 1, 1n, [1], {}, new Blob(["a"])]) {
      assertThrows(() => hash(bad as never), TypeError, "data must be");
    }
  });

  Deno.test(`${name}() refuses a buffer that was transferred away`, () => {
    const bytes = new Uint8Array(8);
    const inputs = [bytes, bytes.buffer, new Int32Array(bytes.buffer)];
    structuredClone(bytes, { transfer: [bytes.buffer] });
    for (const input of inputs) assertThrows(() => hash(input), TypeError);
  });

  Deno.test(`${name}() takes only an unsigned 64-bit second argument`, () => {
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

/** Tests an xxHash function and its class. `flag` selects it in `xxhsum`. */
export function testXxhash(
  hash: Hash,
  Class: new (seed?: bigint) => Hasher,
  flag: string,
): void {
  const data = sampleBytes(3_000_017);
  const vectors = readVectors(hash.name);
  testInputs(hash.name, hash);

  Deno.test(`${hash.name}() matches the reference at every length`, () => {
    assert(vectors.length > 4400);
    for (const { length, seed, expected } of vectors) {
      assertEquals(hash(data.subarray(0, length), seed), expected, `${length}`);
    }
  });

  Deno.test({
    name: `${hash.name}() matches xxhsum, where that is installed`,
    ignore: spawnSync("xxhsum", ["--version"]).error !== undefined,
    fn() {
      for (const length of [1, 12, 100, 200, 5000, 1_234_567]) {
        const input = data.subarray(1, 1 + length);
        const { stdout } = spawnSync("xxhsum", [flag], { input });
        const [hex] = /[0-9a-f]{16}/.exec(String(stdout))!;
        assertEquals(hash(input), BigInt(`0x${hex}`));
      }
    },
  });

  Deno.test(`${Class.name} matches the reference after every chunk`, () => {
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

  Deno.test(`${Class.name} gives one hash wherever the input is cut`, () => {
    for (const length of [31, 32, 240, 241, 320, 1024, 1025, 2112, 2200]) {
      const expected = hash(data.subarray(0, length));
      for (let cut = 0; cut <= length; cut++) {
        const hasher = new Class().update(data.subarray(0, cut));
        hasher.update(data.subarray(cut, length));
        assertEquals(hasher.digest(), expected, `${cut} of ${length}`);
      }
    }
  });

  Deno.test(`${Class.name} keeps interleaved hashers apart`, () => {
    const seeds = [0n, 0n, 1n, SEED, 2n ** 64n - 1n];
    const size = fc.oneof(fc.nat(70), fc.nat(1100), fc.nat(40_000));
    const steps = fc.array(fc.tuple(fc.nat(4), size, fc.boolean()), {
      maxLength: 60,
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

  Deno.test(`${Class.name} joins a surrogate pair cut between chunks`, () => {
    const text = "a🦊\ud83d🚲\ude00é\ud83d";
    const hasher = new Class();
    for (let end = 1; end <= text.length; end++) {
      hasher.update(text[end - 1]!).update("").update(new Uint8Array());
      assertEquals(hasher.digest(), hash(text.slice(0, end)));
    }
    assertEquals(hasher.update(utf8("z")).digest(), hash(text + "z"));
  });

  Deno.test(`${Class.name} loses nothing to a bad chunk or seed`, () => {
    const hasher = new Class().update("a\ud83d");
    assertThrows(() => hasher.update(5 as never), TypeError, "received number");
    assertThrows(() => new Class(-1n), RangeError, "seed must be");
    assertThrows(() => new Class(1 as never), TypeError, "seed must be");
    assertEquals(hasher.update("\ude00").digest(), hash("a😀"));
  });

  Deno.test(`${Class.name} hashes past 4 GiB in constant memory`, () => {
    const chunk = data.subarray(0, 2 ** 20);
    const before = process.memoryUsage().rss;
    const hasher = new Class();
    for (let count = 0; count < 4096; count++) hasher.update(chunk);
    assert(process.memoryUsage().rss - before < 256 * 2 ** 20);
    // From xxhsum. Five bytes more, so that a 32-bit length would look short.
    const expected = flag === "-H1" ? 0xab299de28cee4b25n : 0xd6ef3d5c16ec78dan;
    assertEquals(hasher.update(data.subarray(0, 5)).digest(), expected);
  });
}
