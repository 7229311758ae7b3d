import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { deserialize, jsonFile, keyValueFile, schema, SchemaError, serialize } from "@bobbin/kit";
import { fromXml, xmlFile } from "@bobbin/kit/reflect/xml";

const data = new Map([[1n, [new Date(0), new Uint8Array([1, 255]), undefined, -0, /a/g]]]);
assert.deepEqual(deserialize(serialize(data)), data);
const error = deserialize(serialize(new RangeError("far", { cause: new TypeError("why") })));
assert(error instanceof RangeError && error.cause instanceof TypeError);
assert.throws(() => deserialize("[1,\n?]"), { name: "SyntaxError", line: 2 });

const Settings = schema.object({
  name: schema.withDefault(schema.string, "none"),
  id: schema.optional(schema.u64),
  key: schema.optional(schema.bytes),
});
const value = { name: "<é>\0\r\n", id: 2n ** 64n - 1n, key: new Uint8Array([7]) };
const folder = mkdtempSync(join(tmpdir(), "bobbin-"));
try {
  for (const open of [jsonFile, keyValueFile, xmlFile]) {
    const file = open(join(folder, "new", open.name), Settings);
    assert.deepEqual(await file.load(), { name: "none" });
    await file.save(value);
    assert.deepEqual(await file.load(), value);
  }
  const path = join(folder, "legacy.json");
  writeFileSync(path, Buffer.from('{"name": "\x80",} // mine', "latin1"));
  assert.deepEqual(await jsonFile(path, Settings).load(), { name: "€" });
} finally {
  rmSync(folder, { recursive: true });
}
assert.throws(() => fromXml(Settings, "<s><id>-1</id></s>"), SchemaError);
assert.throws(() => fromXml(Settings, "<a>".repeat(1e5)), RangeError);
