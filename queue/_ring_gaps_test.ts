// A buffered channel whose memory is at maxBytes.
import { assert, assertEquals } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { CORE } from "./_channel_core.ts";
import { Channel } from "./channel.ts";
import { randomFrom, range } from "./testdata/support.ts";

test("values of any size stay whole and in order, and an empty channel takes any", () => {
  for (const seed of range(12)) {
    const random = randomFrom(seed);
    const maxBytes = [1024, 6000, 40_000][seed % 3];
    const channel = new Channel({ capacity: 300, maxBytes });
    const senders = [channel, Channel.from(channel.handle)];
    const model = [];
    for (let id = 0; id < 6000; id++) {
      const length = [0, random(40), random(200), random(maxBytes / 3)][random(4)];
      const value = length === 0 ? id : `${id}`.padEnd(length, String.fromCharCode(97 + id % 26));
      if (senders[random(2)].trySend(value)) model.push(value);
      else assert(model.length > 0);
      // The receiver is slower at first, then faster, and so on.
      if (random(10) < (id & 512 ? 8 : 3)) assertEquals(channel.tryReceive().value, model.shift());
    }
    for (const value of model) assertEquals(channel.tryReceive().value, value);
  }
});

/** Gives a function that tells how many cells the channel has looked at in search of room. */
function countVisits(channel) {
  const core = channel[CORE];
  const scan = core.eachLiveCell;
  let visited = 0;
  core.eachLiveCell = (visit) => scan.call(core, (...cell) => (visited++, visit(...cell)));
  return () => visited;
}

test("each receive makes room for a value of its size, without a scan of the others", () => {
  const channel = new Channel({ capacity: 10_000, maxBytes: 100_000 });
  const visited = countVisits(channel);
  const value = "x".repeat(28);
  while (channel.trySend(value));
  for (let i = 0; i < 10_000; i++) {
    channel.tryReceive();
    assertEquals([channel.trySend(value), channel.trySend(value)], [true, false]);
  }
  assert(visited() < 50_000, `visited ${visited()} cells`);
});

test("values of mixed sizes cause no more scans as the laps go by", () => {
  const random = randomFrom(1);
  const channel = new Channel({ capacity: 10_000, maxBytes: 20_000 });
  const visited = countVisits(channel);
  let value = "";
  for (let i = 0; i < 30_000; i++) {
    while (channel.trySend(value)) value = "x".repeat(20 + random(100));
    assert(channel.size > 200, `it is full at ${channel.size} values`);
    channel.tryReceive();
  }
  assert(visited() < 150_000, `visited ${visited()} cells`);
});

test("a large value that finds no room does not keep a small one out", () => {
  const channel = new Channel({ capacity: 8, maxBytes: 4096 });
  const bytes = (length) => new Uint8Array(length);
  assertEquals([2000, 3000, 1000].map((length) => channel.trySend(bytes(length))), [
    true,
    false,
    true,
  ]);
});
