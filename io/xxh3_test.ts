import { xxhash3 } from "hash-wasm";
import { testXxhash } from "./testdata/hash_suite.ts";
import { Xxh3, xxh3 } from "./xxh3.ts";

testXxhash(xxh3, Xxh3, {
  flag: "-H3",
  past4GiB: 0xd6ef3d5c16ec78dan,
  peer: xxhash3,
});
