// The baseline of each group is ours. Each peer must give our answer before it is timed.
import { assertEquals } from "@std/assert";
import sprintfJs from "sprintf-js";
import { Router } from "../string/router.ts";
import { Scanner } from "../string/scanner.ts";
import { sprintf } from "../string/sprintf.ts";

/** About 10 MB of vertices, texture coordinates and faces. */
function wavefront(): string {
  let state = 6;
  const draw = () => (state = state * 48271 % 0x7fffffff) / 0x7fffffff;
  const float = () => (draw() * 200 - 100).toFixed(6);
  const index = () => Math.ceil(draw() * 100_000);
  return Array.from(
    { length: 135_000 },
    () =>
      `v ${float()} ${float()} ${float()}\nvt ${draw().toFixed(6)} ${draw().toFixed(6)}\n` +
      `f ${index()} ${index()} ${index()}\n`,
  ).join("");
}

function sumByScanner(input: string | Uint8Array): number {
  const scanner = new Scanner(input);
  let sum = 0;
  for (let kind; (kind = scanner.next()) !== undefined;) {
    for (let left = kind === "vt" ? 2 : 3; left > 0; left--) {
      sum += (kind === "f" ? scanner.nextInt() : scanner.nextFloat())!;
    }
  }
  return sum;
}

function sumBySplit(input: string | Uint8Array): number {
  let sum = 0;
  const text = typeof input === "string" ? input : new TextDecoder().decode(input);
  for (const line of text.split("\n")) {
    const fields = line.split(" ");
    for (let i = 1; i < fields.length; i++) sum += Number(fields[i]);
  }
  return sum;
}

const bytes = new TextEncoder().encode(wavefront());
for (const [form, input] of Object.entries({ text: new TextDecoder().decode(bytes), bytes })) {
  const group = `scan 10 MB of ${form}`;
  assertEquals(sumByScanner(input), sumBySplit(input));
  Deno.bench(`${group}: Scanner`, { group, baseline: true }, () => void sumByScanner(input));
  Deno.bench(`${group}: split and Number`, { group }, () => void sumBySplit(input));
}

type Format = (format: string, ...values: unknown[]) => string;

/** The values vary, so that no engine's cache of number strings does the work. */
const FORMATS: Record<string, (format: Format, i: number) => string> = {
  "%08.3f": (format, i) => format("%08.3f", i / 7),
  "%s=%d": (format, i) => format("%s=%d", "count", i),
  "log line": (format, i) => format("[%-5s] %05d %x %.2f%%", "info", i % 9973, i, i / 7),
};
for (const [name, write] of Object.entries(FORMATS)) {
  const group = `sprintf ${name}`;
  for (let i = 0; i < 1000; i++) assertEquals(write(sprintf, i), write(sprintfJs.sprintf, i));
  for (const [peer, format] of Object.entries({ ours: sprintf, "sprintf-js": sprintfJs.sprintf })) {
    let i = 0;
    Deno.bench(`${group}: ${peer}`, { group, baseline: format === sprintf }, () => {
      // Reading a character makes the engine join the pieces.
      write(format, i = (i + 1) % 100_000).charCodeAt(0);
    });
  }
}

for (const count of [10, 100_000]) {
  const router = new Router<number>();
  for (let i = 0; i < count; i++) router.add(`api/thing${i}/{id:int}/{part}`, ({ id }) => id);
  const path = `api/thing${count - 1}/42/name`;
  assertEquals(router.run(path), 42);
  const options = { group: "route", baseline: count === 10 };
  Deno.bench(`route among ${count}`, options, () => void router.run(path));
}
