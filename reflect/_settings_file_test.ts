import { assertEquals, assertRejects } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { tempFolder } from "../io/testdata/folder.ts";
import { jsonFile } from "./json.ts";
import { keyValueFile } from "./key_value_text.ts";
import * as schema from "./schema.ts";
import { SchemaError } from "./schema_error.ts";
import { xmlFile } from "./xml.ts";

const Volume = schema.object({ volume: schema.withDefault(schema.u8, 5) }, { version: 2 });

for (const open of [jsonFile, xmlFile, keyValueFile]) {
  test(`${open.name}() gives defaults until it has saved, and saves in order`, async () => {
    using folder = tempFolder();
    const file = open(folder.at("new/app"), Volume);
    const value = await file.load();
    assertEquals([value, folder.names()], [{ volume: 5 }, []]);
    const saves = Array.from({ length: 5 }, () => (value.volume++, file.save(value)));
    value.volume = 0;
    assertEquals(await file.load(), { volume: 10 });
    await Promise.all(saves);
    await file.load({ into: value });
    assertEquals(value, { volume: 10 });
  });
}

test("a failed save leaves the file as it was, and the next one works", async () => {
  using folder = tempFolder({ app: "old" });
  const file = jsonFile(folder.at("app"), Volume, { indent: 0 });
  await assertRejects(() => file.save({ volume: -1 }), SchemaError, "Cannot save");
  await assertRejects(() => jsonFile(folder.at("app/inner"), Volume).save({ volume: 1 }));
  assertEquals([folder.names(), folder.text("app")], [["app"], "old"]);
  await assertRejects(() => file.load(), SyntaxError, `Cannot load ${folder.at("app")}: expected`);
  await file.save({ volume: 1 });
  assertEquals(folder.text("app"), '{"$version":2,"volume":1}');
});

test("a missing file is an error when a field has no default, and so is a folder", async () => {
  using folder = tempFolder();
  const file = jsonFile(folder.at("app"), schema.object({ token: schema.string }));
  assertEquals((await assertRejects(() => file.load())).code, "ENOENT");
  assertEquals(await file.load({ into: { token: "mine" } }), { token: "mine" });
  assertEquals(await jsonFile(folder.at("app"), schema.list(schema.int)).load(), []);
  assertEquals((await assertRejects(() => jsonFile(folder.path, Volume).load())).code, "EISDIR");
});
