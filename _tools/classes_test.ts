// What holds for every exported class, whichever room it is in.
import {
  assert,
  assertEquals,
  assertRejects,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { stub } from "@std/testing/mock";
import { format, inspect } from "node:util";
import * as kit from "../mod.ts";
import { publicFiles, ROOT, STANDALONE } from "./rooms.ts";
import { SAMPLES, TASKS } from "./testdata/class_samples.ts";
import { test } from "./testing.ts";

/** Runs `check` on an instance of each class, and names the class if it fails. */
async function forEachClass(check) {
  for (const [name, sample] of Object.entries(SAMPLES)) {
    const made = [];
    const make = (n = 77) => made[made.push(sample.make(n)) - 1];
    try {
      await check({ ...sample, name, make });
    } catch (cause) {
      throw new Error(`${name}: ${cause.message}`, { cause });
    } finally {
      for (const object of made) await object[Symbol.asyncDispose]?.();
    }
  }
}

function classesIn(module) {
  return Object.entries(module).flatMap(([name, value]) => {
    if (value?.[Symbol.toStringTag] === "Module") return classesIn(value);
    return typeof value === "function" && /^class\b/.test(String(value)) ? [name] : [];
  });
}

test("every exported class has a sample", async () => {
  const others = publicFiles().filter((path) => STANDALONE.includes(path));
  const modules = [kit, ...await Promise.all(others.map((path) => import(new URL(path, ROOT))))];
  assertEquals(modules.flatMap(classesIn).sort(), Object.keys(SAMPLES).sort());
  await forEachClass(({ name, make }) => assert(make() instanceof kit[name]));
});

test("every class is carried, or refused with its path", async () => {
  await using pool = new kit.WorkerPool(TASKS, { threads: 1 });
  const channel = new kit.Channel({ capacity: 1 });
  const queue = new kit.SharedQueue();
  const routes = {
    pool: (value) => pool.run("echo", value),
    // A large value takes another way through a pool.
    largePool: (value) => pool.run("echo", { padding: Array(40_000).fill("text"), ...value }),
    channel: async (value) => (await channel.send(value), channel.receive()),
    queue: async (value) => (await queue.push(value), queue.pop()),
    text: async (value) => await kit.deserialize(kit.serialize(value)),
  };
  await forEachClass(async ({ name, travel, make }) => {
    const original = make();
    for (const [route, send] of Object.entries(routes)) {
      const copy = async () => (await send({ list: [original] })).list[0];
      if (travel === "refused" || (travel === "shared" && !/pool/i.test(route))) {
        const { message } = await assertRejects(copy);
        assertStringIncludes(message, travel === "shared" ? "shared memory" : name);
        assertStringIncludes(message, "at .list[0]");
      } else if (travel === "fields") {
        assertEquals(await copy(), structuredClone(original));
        const isCollection = original instanceof Map || original instanceof Set;
        assert(isCollection || Object.keys(original).length > 0);
      } else if (travel === "error") {
        const error = await copy();
        assertEquals([error.name, error.message], [original.name, original.message]);
      } else {
        const arrived = await copy();
        assert(arrived instanceof kit[name], route);
        assertEquals(inspect(arrived, { depth: 9 }), inspect(original, { depth: 9 }));
      }
    }
  });
});

test("every class prints its contents", async () => {
  await forEachClass(({ make, prints = "77" }) => {
    const object = make();
    // The first is what `console.log` writes on Deno, and the second what it writes on Node.
    assertStringIncludes(Deno.inspect(object), prints);
    assertStringIncludes(inspect(object), prints);
    using log = stub(console, "log");
    kit.printLine(object);
    assertStringIncludes(format(...log.calls[0].args), prints);
  });
});

test("every class has a `<` that is right, or that throws", async () => {
  await forEachClass(({ make, order }) => {
    const [nine, ten] = [make(9), make(10)];
    if (order === undefined) assertThrows(() => nine < ten, TypeError);
    else assertEquals([nine < ten, ten < nine], [order === "number", order === "text"]);
  });
});

test("an object that has no order still joins a string, and a subclass's valueOf counts", () => {
  assertEquals("at " + kit.Point.of(1, 2) + new kit.Bounded(1, [0, 2]), "at (1, 2)1 in [0, 2]");
  class Score extends kit.Subject {
    valueOf() {
      return this.get();
    }
  }
  assert(new Score(9) < new Score(10));
});

test("a worker that never imported ByteBuffer gets a working one, from any copy of the class", async () => {
  const { ByteBuffer: Second } = await import("../_internal/byte_buffer.ts?second");
  assert(Second !== kit.ByteBuffer);
  await using pool = new kit.WorkerPool(TASKS, { threads: 1 });
  for (const text of ["", "abc", "x".repeat(300_000)]) {
    const buffer = new Second(text);
    assertEquals((await pool.run("shout", buffer)).text(), `${text}!`);
    assertEquals(buffer.text(), text);
  }
  assertEquals(kit.encodeHex(new Second("abc")), "616263");
});

test("whatever takes bytes takes a ByteBuffer", async () => {
  const folder = Deno.makeTempDirSync();
  const streamed = (bytes, Stream) =>
    Array.fromAsync(ReadableStream.from([bytes]).pipeThrough(new Stream()));
  const uses = [
    ...["encodeBase64", "decodeBase64", "encodeHex", "decodeHex"].map((name) => kit[name]),
    ...["xxh3", "xxh64", "qhash", "qhashz", "qhash131", "hashCombine"].map((name) => kit[name]),
    kit.deserialize,
    (bytes) => kit.fromJson(kit.schema.u16, bytes),
    (bytes) => kit.toJson(kit.schema.bytes, bytes),
    (bytes) => kit.fromBytes("u32", bytes),
    (bytes) => kit.layout.u32.decode(bytes),
    (bytes) => kit.layout.bytes({ length: 4 }).encode(bytes),
    (bytes) => kit.decodeHexInto("ff", bytes),
    (bytes) => [...kit.parseLines(bytes)],
    (bytes) => new kit.Scanner(bytes).nextInt(),
    (bytes) => new kit.SmallString().appendUtf8(bytes).toString(),
    (bytes) => new kit.ByteReader(bytes).readText(),
    (bytes) => new kit.ByteWriter().writeBytes(bytes).bytes,
    (bytes) => new kit.ByteBuffer(bytes).append(bytes).insert(1, bytes).text(),
    (bytes) => new kit.Xxh3().update(bytes).digest(),
    (bytes) => kit.encodeHex(new kit.RandomSource({ seed: 1 }).fill(bytes)),
    (bytes) => streamed(bytes, kit.Base64EncoderStream),
    (bytes) => streamed(bytes, kit.HexDecoderStream),
    (bytes) => kit.readAll(ReadableStream.from([bytes])),
    (bytes) => kit.replaceFile(`${folder}/a`, bytes).then(() => kit.readText(`${folder}/a`)),
  ];
  try {
    for (const use of uses) {
      const expected = await use(new TextEncoder().encode("1234"));
      assertEquals(await use(new kit.ByteBuffer("123456").resize(4)), expected, String(use));
    }
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
  assertThrows(() => kit.xxh3({ bytes: new Uint8Array(1) }), TypeError);
  const twice = new kit.ByteBuffer("ab");
  assertEquals(twice.append(twice).insert(1, twice).text(), "aababbab");
});
