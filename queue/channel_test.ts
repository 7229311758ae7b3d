import { assert, assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { Channel } from "./channel.ts";
import { ClosedError } from "./closed_error.ts";
import { assertTimesOut, countedSignal, isPending, randomFrom, range } from "./testdata/support.ts";

/** Sends until it is full. */
function filled(capacity) {
  const channel = new Channel({ capacity });
  for (const i of range(capacity)) assert(channel.trySend(i));
  return channel;
}

for (const capacity of [0, 1, 3]) {
  const it = (promise, body) => test(`Channel of ${capacity} ${promise}`, body);

  it("carries copies of any value, in order", async () => {
    const channel = new Channel({ capacity });
    const values = () => [undefined, -0, 2 ** 40, "", "é".repeat(50_000), { a: [1n] }, new Map()];
    const given = values();
    const sends = given.map((value) => channel.send(value));
    given[5].a.push(2n);
    Promise.all(sends).then(() => channel.close());
    assertEquals(await Array.fromAsync(Channel.from(structuredClone(channel.handle))), values());
  });

  it("holds exactly its capacity, and a send waits for a receiver", async () => {
    const channel = filled(capacity);
    assertEquals(channel.trySend("no"), false);
    const send = channel.send(capacity);
    assert(await isPending(send));
    assertEquals([channel.size, channel.capacity], [capacity, capacity]);
    assertEquals(channel.tryReceive(), { state: "ok", value: 0 });
    await send;
    for (const i of range(capacity)) assertEquals(channel.receiveSync(), i + 1);
    assertEquals(channel.tryReceive(), { state: "empty" });
  });

  it("serves waiting receivers in the order they asked", async () => {
    const channel = new Channel({ capacity });
    const receives = range(200).map(() => channel.receive());
    for (const i of range(200)) assert(channel.trySend(i));
    assertEquals(await Promise.all(receives), range(200));
  });

  it("sends nothing on giving up", async () => {
    const channel = filled(capacity);
    await assertTimesOut(() => channel.send("a", { timeout: 1 }));
    await assertTimesOut(() => channel.sendSync("b", { timeout: 1 }));
    const controller = new AbortController();
    const send = channel.send("c", { signal: controller.signal });
    controller.abort();
    assertStrictEquals(await assertRejects(() => send), controller.signal.reason);
    for (const i of range(capacity)) assertEquals(await channel.receive(), i);
    assertEquals(channel.tryReceive(), { state: "empty" });
  });

  it("takes nothing on giving up, and leaves no listener", async () => {
    const channel = new Channel({ capacity });
    const { signal, listeners } = countedSignal();
    await assertTimesOut(() => channel.receive({ timeout: 1, signal }));
    await assertTimesOut(() => channel.receiveSync({ timeout: 1 }));
    const send = channel.send(1, { signal });
    await assertRejects(() => channel.receive({ signal: AbortSignal.abort() }), DOMException);
    assertEquals(await channel.receive({ signal }), 1);
    await send;
    assertEquals(listeners.size, 0);
  });

  it("gives what was sent before close, and refuses waiting senders", async () => {
    const channel = filled(capacity);
    const other = Channel.from(channel.handle);
    const sends = [channel.send("a"), channel.send("b"), other.send("c")];
    channel.close();
    channel[Symbol.dispose]();
    for (const send of sends) await assertRejects(() => send, ClosedError);
    assertThrows(() => other.trySend(1), ClosedError);
    assertThrows(() => other.sendSync(1), ClosedError);
    assertEquals(await Array.fromAsync(other), range(capacity));
    assertEquals([other.closed, other.tryReceive()], [true, { state: "closed" }]);
    assertThrows(() => other.receiveSync(), ClosedError, "closed and empty");
  });

  it("wakes every waiting receiver on close, and keeps a value handed over before it", async () => {
    const channel = new Channel({ capacity });
    const other = Channel.from(channel.handle);
    const [first, ...rest] = range(3).map(() => other.receive());
    assert(channel.trySend(1));
    channel.close();
    assertEquals(await first, 1);
    for (const receive of rest) await assertRejects(() => receive, ClosedError);
  });

  it("refuses what it cannot carry", async () => {
    const channel = new Channel({ capacity, maxBytes: 1024 });
    await assertRejects(() => channel.send(() => {}), DOMException);
    await assertRejects(() => channel.send({ channel }), TypeError);
    assertThrows(() => channel.sendSync(new SharedArrayBuffer(4)), TypeError);
    assertThrows(() => channel.trySend(new Uint8Array(1024)), RangeError, "maxBytes is 1024");
    assertEquals(channel.tryReceive(), { state: "empty" });
  });

  it("pipes from and to web streams", async () => {
    const channel = new Channel({ capacity });
    const piping = ReadableStream.from(range(50)).pipeTo(channel.toWritableStream());
    assertEquals(await Array.fromAsync(channel.toReadableStream()), range(50));
    await piping;
  });

  it("loses nothing to a stream that is unread or cancelled", async () => {
    const channel = new Channel({ capacity });
    channel.toReadableStream();
    const reader = channel.toReadableStream().getReader();
    assert(await isPending(reader.read()));
    await reader.cancel();
    const send = channel.send(1);
    await isPending(send);
    assertEquals(channel.tryReceive(), { state: "ok", value: 1 });
    await send;
  });

  it("closes when its writable stream is aborted during a write", async () => {
    const channel = filled(capacity);
    const writer = channel.toWritableStream().getWriter();
    const write = writer.write("a");
    assert(await isPending(write));
    await writer.abort(new SyntaxError());
    await assertRejects(() => write, SyntaxError);
    assertEquals(await Array.fromAsync(channel), range(capacity));
  });
}

test("a rendezvous serves the longest waiter first", async () => {
  const channel = new Channel();
  const sends = range(10).map((i) => Channel.from(channel.handle).send(i));
  assertEquals(range(10).map(() => channel.receiveSync()), range(10));
  await Promise.all(sends);
});

test("a rendezvous serves more waiters than it has slots", async () => {
  const channel = new Channel();
  const sends = range(100).map((i) => Channel.from(channel.handle).send(i));
  const receives = range(100).map(() => Channel.from(channel.handle).receive());
  assertEquals((await Promise.all(receives)).sort((a, b) => a - b), range(100));
  await Promise.all(sends);
});

test("a rendezvous send succeeds if its value was taken before the abort", async () => {
  const channel = new Channel();
  const controller = new AbortController();
  const send = Channel.from(channel.handle).send(1, { signal: controller.signal });
  assertEquals(channel.receiveSync(), 1);
  controller.abort();
  await send;
});

test("Channel waits at its byte limit", async () => {
  const channel = new Channel({ capacity: 10, maxBytes: 4096 });
  await channel.send("a".repeat(3000));
  assertEquals(channel.trySend("b".repeat(3000)), false);
  const send = channel.send("c".repeat(4088));
  assertEquals(await channel.receive(), "a".repeat(3000));
  await send;
  assertEquals(await channel.receive(), "c".repeat(4088));
});

test("Channel reuses freed room", () => {
  const channel = new Channel({ capacity: 16 });
  const random = randomFrom(5);
  const model = [];
  for (const i of range(30_000)) {
    const value = String(i % 10).repeat(random(1000));
    if (random(2) === 0) assertEquals(channel.tryReceive().value, model.shift());
    else if (model.length < 16) assert(channel.trySend(value) && model.push(value));
  }
  assert(channel.handle.data.byteLength <= 128 * 1024);
});

test("Channel goes on when its counters wrap", () => {
  const made = new Channel({ capacity: 3 });
  // TAIL, HEAD and HEAD_SEEN, as 2^29 sends would leave them.
  for (const at of [64, 96, 36]) new Int32Array(made.handle.buffer)[at] = 2 ** 31 - 8;
  const channel = Channel.from(made.handle);
  for (const round of range(4)) {
    const values = range(3).map((i) => ({ round, i }));
    assertEquals([...values, 0].map((value) => channel.trySend(value)), [true, true, true, false]);
    assertEquals(channel.size, 3);
    assertEquals(values.map(() => channel.receiveSync()), values);
  }
});

test("Channel refuses bad options and handles", () => {
  for (const capacity of [-1, 1.5, NaN, Infinity, 2 ** 24 + 1]) {
    assertThrows(() => new Channel({ capacity }), RangeError);
  }
  assertThrows(() => new Channel(16), TypeError);
  assertThrows(() => Channel.from({ kind: "Channel" }), TypeError);
  assertThrows(() => new Channel().receiveSync({ signal: AbortSignal.abort() }), TypeError);
});
