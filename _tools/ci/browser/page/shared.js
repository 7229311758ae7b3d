// Shared objects, between the main thread and workers.
import * as kit from "@bobbin/kit";
import { equal, fails, sampleBytes, sampleValue, withPool } from "./support.js";

export const shared = {
  "a mutex keeps two workers and the main thread apart": () =>
    withPool({ threads: 2 }, async (pool) => {
      const counter = new Int32Array(new SharedArrayBuffer(4));
      const work = { mutex: new kit.Mutex(), counter, times: 20_000 };
      const counted = Promise.all([
        pool.run("count", work),
        pool.run("count", work),
      ]);
      for (let i = 0; i < 1000; i++) {
        await work.mutex.withLock(() => counter[0]++);
      }
      await counted;
      equal(counter[0], 41_000);
    }),

  "channels carry values to a worker and back": () =>
    withPool({ threads: 1 }, async (pool) => {
      const values = [
        sampleValue(),
        sampleBytes(200_000),
        ...sampleBytes(2000),
      ];
      const count = values.length;
      for (const capacity of [0, 2]) {
        const [from, to] = [
          new kit.Channel({ capacity }),
          new kit.Channel({ capacity }),
        ];
        const send = async () => {
          for (const value of values) await from.send(value);
          from.close();
        };
        const all = [
          Array.fromAsync(to),
          send(),
          pool.run("relay", { from, to, count }),
        ];
        equal((await Promise.all(all))[0], values);
      }
    }),

  async "select takes from the channel that is ready"() {
    const [idle, ready] = [new kit.Channel(), new kit.Channel()];
    const selected = kit.select({
      idle: { receive: idle },
      ready: { receive: ready },
    });
    await ready.send(7);
    equal((await selected).value, 7);
  },

  "shared queues carry values to a worker and back": () =>
    withPool({ threads: 1 }, async (pool) => {
      const values = [
        sampleValue(),
        sampleBytes(200_000),
        ...sampleBytes(2000),
      ];
      for (
        const Kind of [
          kit.SharedQueue,
          kit.SharedDelayQueue,
          kit.SharedPriorityQueue,
        ]
      ) {
        const [from, to] = [new Kind({ capacity: 2 }), new Kind()];
        const moved = pool.run("moveItems", { from, to, count: values.length });
        for (const value of values) await from.push(value);
        await moved;
        to.close();
        equal(await Array.fromAsync(to), values);
      }
    }),

  async "blocking the main thread is refused, even where it would not wait"() {
    const calls = [
      () => new kit.Mutex().lockSync(),
      () => new kit.Spinlock().lockSync(),
      () => new kit.RwLock().readSync(),
      () => new kit.WaitGroup().waitSync(),
      () => new kit.Channel({ capacity: 1 }).sendSync(1),
      () => new kit.Channel().receiveSync(),
      () => new kit.SharedQueue().pushSync(1),
      () => new kit.SharedQueue().popSync(),
    ];
    for (const call of calls) {
      await fails(call, /^TypeError: .*may not block.*returns a promise/);
    }
  },

  // A browser's TextDecoder and TextEncoder refuse both kinds of memory.
  "codecs, hashes and parsers take shared and resizable memory"() {
    const kinds = [
      (length) => new SharedArrayBuffer(length),
      (length) => new ArrayBuffer(length, { maxByteLength: length * 2 }),
    ];
    for (const allocate of kinds) {
      for (const times of [1, 5000]) {
        const text = "naïve=€;".repeat(times);
        const inMemory = (text) => {
          const bytes = new TextEncoder().encode(text);
          const copy = new Uint8Array(allocate(bytes.length));
          copy.set(bytes);
          return copy;
        };
        const codecs = [
          [
            kit.encodeBase64,
            kit.decodeBase64,
            kit.encodeBase64Into,
            kit.decodeBase64Into,
          ],
          [kit.encodeHex, kit.decodeHex, kit.encodeHexInto, kit.decodeHexInto],
        ];
        for (const [encode, decode, encodeInto, decodeInto] of codecs) {
          const code = encode(text);
          equal(encode(inMemory(text)), code);
          equal(decode(inMemory(code)), inMemory(text));
          const encoded = inMemory(code).fill(0);
          encodeInto(text, encoded);
          equal(encoded, inMemory(code));
          const decoded = inMemory(text).fill(0);
          decodeInto(code, decoded);
          equal(decoded, inMemory(text));
        }
        for (const hash of [kit.xxh64, kit.xxh3, kit.qhash]) {
          equal(hash(inMemory(text)), hash(text));
        }
        equal(new kit.Scanner(inMemory(text)).next("#"), text);
        equal([...kit.parseKeyValues(inMemory(text))], [
          ...kit.parseKeyValues(text),
        ]);
      }
    }
  },
};
