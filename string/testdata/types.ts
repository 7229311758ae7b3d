// Only type-checked, by router_test.ts.
import { assertType, type IsExact } from "@std/testing/types";
import { parseArguments } from "../arguments.ts";
import { FragmentString } from "../fragment_string.ts";
import { Router } from "../router.ts";
import { Scanner } from "../scanner.ts";

const router = new Router<number>().add(
  "a/{s}/{n:int}/{b:u64=1}/{d=x:y?}/{o:boolean?}/{r:float...}",
  (all) => {
    type All = { s: string; n: number; b: bigint; d: string; o: boolean | undefined; r: number[] };
    assertType<IsExact<typeof all, All>>(true);
    return all.n;
  },
);
router.run("a").toFixed();
// @ts-expect-error: the pattern has no such name
router.add("{a}", ({ b }) => b);
// @ts-expect-error: the pattern has no names at all
router.add("a", ({ b }) => b);
// @ts-expect-error: the context is missing
new Router<void, Request>().run("a");

const fields = new Scanner("").decompose(";", ["string", "i64", (text: string) => new URL(text)]);
assertType<IsExact<typeof fields, [string, bigint, URL]>>(true);
const words = parseArguments("", ["u8", "boolean"]);
assertType<IsExact<typeof words, [number, boolean]>>(true);

const joined = FragmentString.of("a", FragmentString.of("b", "c")).concat("d").toString();
assertType<IsExact<typeof joined, "abcd">>(true);
const open = FragmentString.of("a", String(1)).toString();
assertType<IsExact<typeof open, `a${string}`>>(true);
