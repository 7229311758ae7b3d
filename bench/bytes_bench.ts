// Layouts beside restructure, ByteBuffer beside concat, and a tracer that is off beside no call.
import { assertEquals } from "@std/assert";
import { concat } from "@std/bytes";
import * as r from "restructure";
import { ByteBuffer } from "../io/byte_buffer.ts";
import * as layout from "../io/layout.ts";
import type { Layout } from "../io/mod.ts";
import { sampleBytes } from "../io/testdata/sample_bytes.ts";
import { Tracer } from "../io/tracer.ts";

/** Holds each result, so that the compiler cannot drop the work. */
export let sink: unknown;

/** Times ours, the baseline, and one peer. */
function compare(group: string, ours: () => unknown, peer: string, theirs: () => unknown): void {
  Deno.bench(`bobbin, ${group}`, { group, baseline: true }, () => void (sink = ours()));
  Deno.bench(`${peer}, ${group}`, { group }, () => void (sink = theirs()));
}

// One reading takes 32 bytes.
const reading = { id: 70000, kind: 3, level: -5, at: 1.5e12, place: [1.5, 2, -3], unit: "m/s2" };
const ourReading = layout.struct({
  id: layout.u32,
  kind: layout.u8,
  level: layout.i16,
  at: layout.f64,
  place: layout.array(layout.f32, 3),
  unit: layout.string({ count: layout.u8 }),
});
const theirReading = new r.Struct({
  id: r.uint32be,
  kind: r.uint8,
  level: r.int16be,
  at: r.doublebe,
  place: new r.Array(r.floatbe, 3),
  unit: new r.String(r.uint8, "utf8"),
});

for (const [size, length] of Object.entries({ "32 B": 32, "1 KiB": 1024, "1 MiB": 2 ** 20 })) {
  const count = length / 32;
  const ours: Layout<unknown> = count === 1 ? ourReading : layout.array(ourReading, count);
  const theirs = count === 1 ? theirReading : new r.Array(theirReading, count);
  const value = count === 1 ? reading : Array(count).fill(reading);
  const bytes = ours.encode(value);
  assertEquals(theirs.toBuffer(value), bytes);
  assertEquals(JSON.stringify(theirs.fromBuffer(bytes)), JSON.stringify(ours.decode(bytes)));
  compare(
    `layout encode ${size}`,
    () => ours.encode(value),
    "restructure",
    () => theirs.toBuffer(value),
  );
  compare(
    `layout decode ${size}`,
    () => ours.decode(bytes),
    "restructure",
    () => theirs.fromBuffer(bytes),
  );

  // `concat` is given every chunk at once, which is its best case.
  const chunks = Array(length > 1024 ? 16 : 256).fill(sampleBytes(length));
  const appendAll = () =>
    chunks.reduce((buffer, chunk) => buffer.append(chunk), new ByteBuffer()).extract();
  compare(`${chunks.length} appends of ${size}`, appendAll, "concat", () => concat(chunks));
}

const tracer = new Tracer({ level: "off" });
compare("tracer off", () => tracer.info("row", 7), "nothing", () => undefined);
