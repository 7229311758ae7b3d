// The baseline of each group is ours. Each peer must give our answer before it is timed.
import { assert } from "@std/assert";
import { equals } from "@std/bytes";
import {
  decodeBase64 as stdDecodeBase64,
  encodeBase64 as stdEncodeBase64,
} from "@std/encoding/base64";
import { decodeHex as stdDecodeHex, encodeHex as stdEncodeHex } from "@std/encoding/hex";
import { Buffer } from "node:buffer";
import { decodeBase64, encodeBase64 } from "../io/base64.ts";
import { decodeHex, encodeHex } from "../io/hex.ts";
import { sampleBytes } from "../io/testdata/sample_bytes.ts";

/** Holds each result, so that the compiler cannot drop the work. */
export let sink: unknown;

function compare(group: string, cases: Record<string, () => string | Uint8Array>): void {
  const ours = cases.bobbin!();
  for (const [name, run] of Object.entries(cases)) {
    const answer = run();
    assert(typeof ours === "string" ? answer === ours : equals(answer as Uint8Array, ours), name);
    Deno.bench(`${name}, ${group}`, { group, baseline: name === "bobbin" }, () => {
      sink = run();
    });
  }
}

for (const [size, length] of Object.entries({ "32 B": 32, "1 KiB": 1024, "1 MiB": 2 ** 20 })) {
  const data = sampleBytes(length);
  const buffer = Buffer.from(data);
  const base64 = encodeBase64(data);
  const hex = encodeHex(data);
  compare(`base64 encode ${size}`, {
    bobbin: () => encodeBase64(data),
    toBase64: () => data.toBase64(),
    Buffer: () => buffer.toString("base64"),
    "@std/encoding": () => stdEncodeBase64(data),
  });
  // Under 4 KiB, `Buffer.from` gives a part of a shared pool. The others allocate.
  compare(`base64 decode ${size}`, {
    bobbin: () => decodeBase64(base64),
    fromBase64: () => Uint8Array.fromBase64(base64),
    Buffer: () => Buffer.from(base64, "base64"),
    "@std/encoding": () => stdDecodeBase64(base64),
  });
  compare(`hex encode ${size}`, {
    bobbin: () => encodeHex(data),
    toHex: () => data.toHex(),
    Buffer: () => buffer.toString("hex"),
    "@std/encoding": () => stdEncodeHex(data),
  });
  compare(`hex decode ${size}`, {
    bobbin: () => decodeHex(hex),
    fromHex: () => Uint8Array.fromHex(hex),
    Buffer: () => Buffer.from(hex, "hex"),
    "@std/encoding": () => stdDecodeHex(hex),
  });
}
