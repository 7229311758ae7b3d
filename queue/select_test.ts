import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { stub } from "@std/testing/mock";
import { assertChecks, test } from "../_tools/testing.ts";
import { Channel } from "./channel.ts";
import { ClosedError } from "./closed_error.ts";
import { select, selectSync, trySelect } from "./select.ts";
import { assertTimesOut, isPending, randomFrom, range } from "./testdata/support.ts";

/** Makes the picks of every select repeatable. */
function seedPicks(seed) {
  const random = randomFrom(seed);
  return stub(Math, "random", () => random(2 ** 32) / 2 ** 32);
}

for (const choose of [select, selectSync, trySelect]) {
  test(`${choose.name}() carries out exactly one ready case, and starves none`, async () => {
    using _picks = seedPicks(1);
    const channels = range(3).map(() => new Channel({ capacity: 600 }));
    const counts = [0, 0, 0];
    for (const _ of range(600)) {
      counts[(await choose(channels.map((send) => ({ send, value: 1 })))).key]++;
    }
    assertEquals(channels.map(({ size }) => size), counts);
    assert(counts.every((count) => count > 140), String(counts));
  });

  test(`${choose.name}() finds a closed channel ready, and skips undefined`, async () => {
    const channel = new Channel({ capacity: 1 });
    channel.trySend("last");
    channel.close();
    const cases = { off: undefined, quiet: { receive: new Channel() }, on: { receive: channel } };
    assertEquals(await choose(cases), { key: "on", state: "ok", value: "last" });
    assertEquals(await choose(cases), { key: "on", state: "closed" });
    await assertRejects(async () => await choose([{ send: channel, value: 1 }]), ClosedError);
  });

  test(`${choose.name}() refuses bad cases before it carries out any`, async () => {
    const channel = new Channel({ capacity: 1 });
    const good = { send: channel, value: 1 };
    const bad = [null, channel, { send: channel }, { receive: {} }, { ...good, receive: channel }];
    for (const each of bad) await assertRejects(async () => await choose([good, each]), TypeError);
    for (const cases of [undefined, new Map([["a", good]]), new Set([good])]) {
      await assertRejects(async () => await choose(cases), TypeError);
    }
    assertEquals(channel.size, 0);
  });
}

test("select() carries out nothing on a timeout", async () => {
  const [a, b] = [new Channel(), new Channel()];
  for (const choose of [select, selectSync]) {
    await assertTimesOut(() => choose([{ send: a, value: 1 }, { receive: b }], { timeout: 2 }));
    await assertTimesOut(() => choose([{ send: a, value: 1 }, { receive: a }], { timeout: 2 }));
    await assertTimesOut(() => choose([], { timeout: 1 }));
    assertEquals([a.tryReceive(), b.trySend(1)], [{ state: "empty" }, false]);
  }
  assertThrows(() => selectSync({}), RangeError, "never end");
  assertEquals(trySelect({}), undefined);
});

test("select() that waits on several rendezvous is met on just one", async () => {
  for (const key of range(3)) {
    const channels = range(3).map(() => new Channel());
    const waiting = select(channels.map((send, value) => ({ send, value })));
    assert(await isPending(waiting));
    assertEquals(channels[key].tryReceive(), { state: "ok", value: key });
    for (const channel of channels) assertEquals(channel.tryReceive(), { state: "empty" });
    assertEquals(await waiting, { key, state: "sent" });
  }
});

test("select() meets another select on the one channel that they share", async () => {
  for (const _ of range(20)) {
    const [a, b, common] = range(3).map(() => new Channel());
    const results = await Promise.all([
      select([{ receive: a }, { receive: common }]),
      select([{ send: b, value: 1 }, { send: Channel.from(common.handle), value: 2 }]),
    ]);
    assertEquals(results, [{ key: 1, state: "ok", value: 2 }, { key: 1, state: "sent" }]);
  }
});

test("select() is ended by a close of any of its channels", async () => {
  for (const key of range(3)) {
    const channels = [0, 0, 1].map((capacity) => new Channel({ capacity }));
    const waiting = select(channels.map((receive) => ({ receive })));
    Channel.from(channels[key].handle).close();
    assertEquals(await waiting, { key, state: "closed" });
  }
});

for (const capacity of [0, 1]) {
  test(`10,000 selects and receives are served in order at capacity ${capacity}`, async () => {
    const [work, quit] = [new Channel({ capacity }), new Channel()];
    const waiting = range(10_000).map(async (i) =>
      i % 7 === 3
        ? await work.receive()
        : (await select([{ receive: work }, { receive: quit }])).value
    );
    for (const i of range(10_000)) await work.send(i);
    assertEquals(await Promise.all(waiting), range(10_000));
  });
}

test("select() that ends, or gives up, makes way at once on its other channels", async () => {
  const [a, b] = [new Channel(), new Channel()];
  const controller = new AbortController();
  const cases = [{ receive: a }, { receive: b }];
  const waits = [select(cases), select(cases, { signal: controller.signal }), b.receive()];
  assert(a.trySend(1));
  controller.abort("enough");
  assert(b.trySend(2));
  const results = await Promise.allSettled(waits);
  assertEquals(results.map(({ value, reason }) => value ?? reason), [
    { key: 0, state: "ok", value: 1 },
    "enough",
    2,
  ]);
});

test("5,000 selects, each in the way of the next, all end", async () => {
  const channels = range(5001).map(() => new Channel({ capacity: 1, maxBytes: 1024 }));
  const waiting = range(5000).map((i) =>
    select([{ receive: channels[i] }, { receive: channels[i + 1] }])
  );
  for (const { handle } of channels) Channel.from(handle).close();
  assert((await Promise.all(waiting)).every(({ state }) => state === "closed"));
});

test("among random selects, none that could go ahead is left waiting", async () => {
  for (const seed of range(150)) {
    using _picks = seedPicks(seed);
    const random = randomFrom(seed * 7919);
    const channels = [0, 0, 0, 1].map((capacity) => new Channel({ capacity }));
    const views = channels.map((channel) => [channel, Channel.from(channel.handle)]);
    const controller = new AbortController();
    const options = { signal: controller.signal };
    const waiting = new Set();
    const [sent, received] = [[], []];
    const all = range(12).map(async (value) => {
      const wants = range(1 + random(3)).map(() => ({ on: random(4), sends: random(2) === 0 }));
      const cases = wants.map(({ on, sends }) =>
        sends ? { send: views[on][random(2)], value } : { receive: views[on][random(2)] }
      );
      const { send, receive } = cases[0];
      waiting.add(wants);
      try {
        const result = cases.length > 1
          ? await select(cases, options)
          : send
          ? await send.send(value, options)
          : { state: "ok", value: await receive.receive(options) };
        if (result?.state === "ok") received.push(result.value);
        else sent.push(value);
      } catch (error) {
        if (error !== controller.signal.reason) throw error;
      }
      waiting.delete(wants);
    });
    const couldGo = (wants) =>
      wants.some(({ on, sends }) =>
        on === 3
          ? channels[3].size === (sends ? 0 : 1)
          : [...waiting].some((other) =>
            other !== wants && other.some((want) => want.on === on && want.sends !== sends)
          )
      );
    for (let turns = 0; [...waiting].some(couldGo); turns++) {
      assert(turns < 3000, `Seed ${seed} is stuck: ${JSON.stringify([...waiting])}`);
      await new Promise((resolve) => turns < 20 ? setImmediate(resolve) : setTimeout(resolve, 1));
    }
    controller.abort();
    await Promise.all(all);
    if (channels[3].size > 0) received.push(channels[3].receiveSync());
    assertEquals(received.sort(), sent.sort(), `seed ${seed}`);
  }
});

test("the room's types narrow results and refuse wrong values", async () => {
  await assertChecks(import.meta.resolve("./testdata/types.ts"));
});
