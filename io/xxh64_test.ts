import { testXxhash } from "./testdata/hash_suite.ts";
import { Xxh64, xxh64 } from "./xxh64.ts";

testXxhash(xxh64, Xxh64, "-H1");
