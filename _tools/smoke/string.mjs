import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import process from "node:process";
import * as kit from "@bobbin/kit";

const shared = new Uint8Array(new SharedArrayBuffer(32));
new TextEncoder().encodeInto("Straße 東京 -1.5e2", shared);
const scanner = new kit.Scanner(shared);
assert(scanner.startsWith("STRASSE", { ignoreCase: true }));
assert.deepEqual([scanner.next(), scanner.next(), scanner.nextFloat()], ["Straße", "東京", -150]);
assert.throws(() => new kit.Scanner(Uint8Array.of(0xe9)).next(), SyntaxError);

const wide = Buffer.from("\ufeffa {\r\n é = 1\r\n}\r\n", "utf16le");
assert.equal([...kit.parseBrackets(wide)][1].key, "é");
assert.equal([...kit.parseLines(Buffer.from(wide).swap16())].length, 3);
assert.deepEqual([...kit.parseKeyValues(Uint8Array.of(0x70, 0x3d, 0x80))], [["p", "€"]]);

assert.equal(
  kit.sprintf("%.0f %g %a %llx", 2.5, 1e23, 0.75, -1n),
  "2 1e+23 0x1.8p-1 ffffffffffffffff",
);
assert.equal(new kit.SmallString(2).appendUtf8(Buffer.from("é🦊")).toUtf8().length, 6);
assert.equal(new kit.CaseInsensitiveMap([["ΟΔΟΣ", 1]]).getOrInsert("οδος", 2), 1);
assert.equal(kit.capitalize("ǆEP"), "ǅep");

let shown = "";
const cli = new kit.CommandLine("tool", {
  options: { verbose: { type: "count", short: "v" } },
  stderr: (text) => shown = text,
}).command("move {steps:float...}", {
  options: { by: { type: "int", short: "b" }, fast: { type: "boolean", default: true } },
  run: (values) => values,
});
assert.deepEqual(await cli.run(["-v", "move", "-1.5", "-vb", "-2", "--no-fast", "--", "3"]), {
  steps: [-1.5, 3],
  verbose: 2,
  by: -2,
  fast: false,
});
await cli.main(["move", "--fats"]);
assert.match(shown, /did you mean --fast\?/);
assert.equal(process.exitCode, 2);
process.exitCode = 0;
