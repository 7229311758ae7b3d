// The baseline of each group is ours. Each peer must give our answer before it
// is timed.
import { xxh3 as nativeXxh3, xxh64 as nativeXxh64 } from "@node-rs/xxhash";
import { assertEquals } from "@std/assert";
import { createXXHash3, createXXHash64, type IHasher } from "hash-wasm";
import loadXxhashWasm from "xxhash-wasm";
import { qhash, qhash131 } from "../io/qhash.ts";
import { sampleBytes } from "../io/testdata/sample_bytes.ts";
import { xxh3 } from "../io/xxh3.ts";
import { xxh64 } from "../io/xxh64.ts";

type Hash = (data: Uint8Array) => bigint | string;

/** hash-wasm's synchronous form, which is its fastest. It answers in hex. */
function reusing(hasher: IHasher): Hash {
  return (data) => hasher.init().update(data).digest();
}

/** FNV-1a on two 32-bit halves, as fast JavaScript writes it. */
function fnv1aHalves(data: Uint8Array): bigint {
  let high = 0xcbf29ce4 | 0;
  let low = 0x84222325 | 0;
  for (let i = 0; i < data.length; i++) {
    low ^= data[i]!;
    const carry = (low >>> 16) * 0x1b3 + ((low & 0xffff) * 0x1b3 >>> 16) >>> 16;
    high = Math.imul(high, 0x1b3) + (low << 8) + carry | 0;
    low = Math.imul(low, 0x1b3);
  }
  return BigInt(high >>> 0) << 32n | BigInt(low >>> 0);
}

/** FNV-1a as its definition reads. */
function fnv1aBigint(data: Uint8Array): bigint {
  let hash = 0xcbf29ce484222325n;
  for (let i = 0; i < data.length; i++) {
    hash = BigInt.asUintN(64, (hash ^ BigInt(data[i]!)) * 0x100000001b3n);
  }
  return hash;
}

function times131Bigint(data: Uint8Array): bigint {
  let hash = 0n;
  for (let i = 0; i < data.length; i++) {
    hash = BigInt.asUintN(64, hash * 131n + BigInt(data[i]!));
  }
  return hash;
}

const xxhashWasm = await loadXxhashWasm();

/** Our function, then the peers that compute the same. */
const algorithms: [Hash, Record<string, Hash>][] = [
  [xxh3, {
    "hash-wasm xxh3": reusing(await createXXHash3()),
    "@node-rs/xxhash xxh3": nativeXxh3.xxh64,
  }],
  [xxh64, {
    "xxhash-wasm xxh64": xxhashWasm.h64Raw,
    "hash-wasm xxh64": reusing(await createXXHash64()),
    "@node-rs/xxhash xxh64": nativeXxh64,
  }],
  [qhash, { "32-bit loop": fnv1aHalves, "bigint loop": fnv1aBigint }],
  [qhash131, { "bigint loop": times131Bigint }],
];

/** Holds each result, so that the compiler cannot drop the work. */
export let sink: unknown;

const sizes = { "32 B": 32, "1 KiB": 1024, "1 MiB": 2 ** 20 };
for (const [size, length] of Object.entries(sizes)) {
  const data = sampleBytes(length);
  for (const [ours, peers] of algorithms) {
    // xxh3 is measured against the peers' fastest hash of either kind.
    const group = `${ours === xxh64 ? "xxh3" : ours.name} ${size}`;
    const cases = { [`bobbin ${ours.name}`]: ours, ...peers };
    for (const [name, hash] of Object.entries(cases)) {
      const answer = hash(data);
      const value = typeof answer === "string" ? BigInt(`0x${answer}`) : answer;
      assertEquals(value, ours(data), name);
      const baseline = hash === ours && ours !== xxh64;
      Deno.bench(name, { group, baseline }, () => {
        sink = hash(data);
      });
    }
  }
}
