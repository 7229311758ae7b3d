import { xxhash64 } from "hash-wasm";
import { testXxhash } from "./testdata/hash_suite.ts";
import { Xxh64, xxh64 } from "./xxh64.ts";

testXxhash(xxh64, Xxh64, {
  flag: "-H1",
  past4GiB: 0xab299de28cee4b25n,
  peer: xxhash64,
});
