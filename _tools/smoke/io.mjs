import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import * as kit from "@bobbin/kit";

async function all(items) {
  const list = [];
  for await (const item of items) list.push(item);
  return list;
}

// The sizes reach every path of the codecs, and each damage is one that some built-in forgives.
for (const size of [0, 1, 32, 100, 101, 102, 40_000]) {
  const bytes = new Uint8Array(new SharedArrayBuffer(size + 1), 1);
  bytes.forEach((_, i) => bytes[i] = i * 151 + 250);
  const codecs = [
    ["base64", kit.encodeBase64, kit.decodeBase64, undefined, "-"],
    ["base64url", kit.encodeBase64, kit.decodeBase64, { alphabet: "base64url" }, "/"],
    ["hex", kit.encodeHex, kit.decodeHex, undefined, "g"],
  ];
  for (const [name, encode, decode, options, foreign] of codecs) {
    const text = encode(bytes, options);
    assert.equal(text, Buffer.from(bytes).toString(name));
    const inputs = [text, encode(bytes, { ...options, output: "bytes" })];
    if (name !== "hex") inputs.push(text.replace(/.{1,61}/g, "$&\r\n"));
    for (const input of inputs) {
      assert.deepEqual(new Uint8Array(decode(input, options).buffer), new Uint8Array(bytes));
    }
    for (const bad of size < 32 ? [] : [foreign, "=", "*", "\0", "\v", "\xc1", "\u0141"]) {
      for (const at of [8, 9, 11, text.length - 6]) {
        for (const removed of [0, 1]) {
          const damaged = text.slice(0, at) + bad + text.slice(at + removed);
          assert.throws(() => decode(damaged, options), /^SyntaxError: Cannot decode .* offset/);
        }
      }
    }
  }
  const stream = new Blob([new Uint8Array(bytes)]).stream()
    .pipeThrough(new kit.Base64EncoderStream()).pipeThrough(new kit.Base64DecoderStream())
    .pipeThrough(new kit.HexEncoderStream()).pipeThrough(new kit.HexDecoderStream());
  assert.deepEqual(await kit.readAll(stream), new Uint8Array(bytes));
}

const { layout } = kit;
const shape = layout.struct({ id: layout.u64, text: layout.string(), data: layout.bytes() });
const value = { id: 5n, text: "größer als zwölf", data: new Uint8Array([1]) };
assert.deepEqual(
  new kit.ByteReader(new kit.ByteWriter().write(shape, value).bytes).read(shape),
  value,
);

const folder = fs.mkdtempSync(join(kit.knownFolder("temp"), "bobbin-"));
try {
  const path = join(folder, "a.txt");
  await kit.replaceFile(path, new Uint8Array([0x80, 13, 10, 0xe9]));
  assert.deepEqual(await all(kit.readLines(path)), ["€", "é"]);
  assert.equal(kit.readTextSync(path, { encoding: "latin1" }), "€\r\né");
  await kit.replaceFile(
    path,
    Buffer.from(`\ufeff${"é".repeat(999)}\n`.padEnd(1_000_001, "🧵\n"), "utf16le").swap16(),
  );
  assert.equal((await all(kit.readLines(path))).join("\n") + "\n", await kit.readText(path));
  assert.equal(await kit.copyFileInto(path, join(folder, "b"), { overwrite: false }), true);
  const listed = await all(kit.listFolder(folder, { recursive: true, followLinks: true }));
  assert.deepEqual(listed.map(({ kind }) => kind), ["file", "folder", "file"]);
  assert.equal((await kit.fileInfo(path)).size, 2_000_002);
  assert.deepEqual(await kit.readBytes(path, { first: 2 }), new Uint8Array([0xfe, 0xff]));
  assert.equal(await kit.tryReadBytes(folder), undefined);

  const log = join(folder, "log");
  const tracer = new kit.Tracer({ sinks: [{ file: log, format: "json" }] });
  tracer.info("a\nb", { deep: [[[[1]]]] });
  tracer.scope("work").end();
  tracer.close();
  const records = (await all(kit.readLines(log))).map((line) => JSON.parse(line));
  assert.equal(records[0].message, "a\nb { deep: [ [ [ [ 1 ] ] ] ] }");
  for (const { caller } of records) assert.match(caller, /\bio\.mjs:\d+/);
} finally {
  fs.rmSync(folder, { recursive: true });
}

assert.equal(kit.knownFolder("program"), dirname(fileURLToPath(import.meta.url)));
const { runtime, version, arch } = kit.platformInfo();
assert.deepEqual([version, arch], [process.versions[runtime], process.arch]);
kit.setEnv("BOBBIN_SMOKE", 7);
assert.equal(kit.getEnv("BOBBIN_SMOKE", { type: "u8" }), 7);
kit.unsetEnv("BOBBIN_SMOKE");

function child(mode, input) {
  const script = fileURLToPath(new URL("./_io_child.mjs", import.meta.url));
  const options = { input, encoding: "utf8", maxBuffer: 1e7, timeout: 50_000 };
  return spawnSync(process.execPath, [script, mode], options).stdout.trimEnd();
}
assert.equal(child("ask", "x\r\n7\r\nlast"), "????7 last undefined");
const lines = child("print", "").split("\n");
assert.deepEqual(lines.map((line) => line === line[0].repeat(50_000)), Array(60).fill(true));
