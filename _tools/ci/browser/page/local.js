// What needs no shared memory, and so works on any page.
import * as kit from "@bobbin/kit";
import { equal, fails, importUnbundled, sampleBytes, sampleValue } from "./support.js";

export const local = {
  async "the root imports, bundled or not"() {
    equal(Object.keys(await importUnbundled()), Object.keys(kit).sort());
  },

  async "queues order, wait and close"() {
    const queue = new kit.Queue({ capacity: 1 });
    const pushed = queue.push(1).then(() => queue.push(2)).then(() => queue.close());
    equal(await Array.fromAsync(queue), [1, 2]);
    await pushed;
    const delayed = new kit.DelayQueue();
    await delayed.push("late", { delay: 10 });
    equal(await delayed.pop(), "late");
    const ranked = new kit.PriorityQueue();
    await ranked.push("second");
    await ranked.push("first", { priority: "highest" });
    equal(await ranked.popMany(2), ["first", "second"]);
    await fails(ranked.pop({ timeout: 5 }), /^TimeoutError/);
    equal(await new kit.LruCache(1).getOrLoad("key", () => 1), 1);
  },

  async "the engine retries, combines, times out and cancels"() {
    let attempts = 0;
    const engine = new kit.JobEngine({
      types: {
        flaky: {
          retries: 1,
          run: (n) => attempts++ === 0 ? Promise.reject(new Error()) : n,
        },
        parent: {
          run: (n, context) => context.addChild("flaky", n).then(() => {}),
          combine: (children) => children.map((child) => child.value),
        },
        slow: { run: (_, { signal }) => kit.sleep(Infinity, { signal }) },
        limited: {
          timeout: 10,
          run: (_, { signal }) => kit.sleep(Infinity, { signal }),
        },
        echo: { run: (value) => value },
      },
    });
    equal(await (await engine.add("parent", 5)).result(), [5]);
    equal(
      await (await engine.add("echo", sampleValue())).result(),
      sampleValue(),
    );
    await fails((await engine.add("limited")).result(), /^TimeoutError/);
    const slow = await engine.add("slow");
    await slow.cancel();
    await fails(slow.result(), /^AbortError/);
    await engine.close();
  },

  async "sleeps and timers fire"() {
    await kit.sleep(5);
    await fails(
      kit.sleep(Infinity, { signal: AbortSignal.timeout(5) }),
      /^TimeoutError/,
    );
    let ticks = 0;
    await new kit.Ticker({ fps: 200 }).run(() => ticks++, {
      while: () => ticks < 3,
    });
    const scheduler = new kit.TaskScheduler();
    scheduler.schedule(() => ticks++, { delay: 5 });
    await scheduler.idle();
    equal(ticks, 4);
    for (const pace of [kit.debounce, kit.throttle]) {
      equal(
        await new Promise((resolve) => pace(resolve, 5)("called")),
        "called",
      );
    }
    const batches = [];
    const worker = new kit.BatchWorker((items) => void batches.push(items), {
      batch: 2,
    });
    await worker.pushMany([1, 2, 3]);
    await worker.close();
    equal(batches, [[1, 2], [3]]);
  },

  async "codecs agree with the browser's own"() {
    for (const length of [0, 1, 2, 32, 1000, 100_000]) {
      const bytes = sampleBytes(length);
      equal(kit.encodeBase64(bytes), bytes.toBase64());
      equal(kit.decodeBase64(bytes.toBase64()), bytes);
      equal(kit.encodeHex(bytes), bytes.toHex());
      equal(kit.decodeHex(bytes.toHex()), bytes);
    }
    await fails(() => kit.decodeBase64("YW*j"), /^SyntaxError/);
    await fails(() => kit.decodeHex("0g"), /^SyntaxError/);
    const stream = new Blob(["abc", "d"]).stream().pipeThrough(
      new kit.Base64EncoderStream(),
    );
    equal((await Array.fromAsync(stream)).join(""), "YWJjZA==");
  },

  "hashes give the published values"() {
    equal(kit.xxh64("abc"), 0x44bc2cf5ad770999n);
    equal(kit.xxh3("abc"), 0x78af5f94892f3950n);
    const bytes = sampleBytes(300_000);
    const [head, tail] = [bytes.subarray(0, 777), bytes.subarray(777)];
    equal(new kit.Xxh64().update(head).update(tail).digest(), kit.xxh64(bytes));
    equal(new kit.Xxh3().update(head).update(tail).digest(), kit.xxh3(bytes));
    for (const hash of [kit.qhash, kit.qhash131]) {
      equal(hash(tail, hash(head)), hash(bytes));
    }
  },

  "values, layouts and text survive a round trip"() {
    equal(kit.deserialize(kit.serialize(sampleValue())), sampleValue());
    const shape = kit.layout.tuple([
      kit.layout.u16,
      kit.layout.optional(kit.layout.i32),
    ]);
    equal(shape.decode(shape.encode([1, -2])), [1, -2]);
    equal(new kit.Scanner(kit.sprintf("%08.3f", Math.PI)).nextFloat(), 3.142);
  },

  async "blocking the main thread is refused"() {
    await fails(() => kit.sleepSync(1), /^TypeError: .*may not block/);
  },

  async "files are refused"() {
    await fails(
      () => kit.readText("a.txt"),
      /^NotSupportedError: Cannot use files/,
    );
  },
};
