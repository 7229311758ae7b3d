import { assertEquals, assertThrows } from "@std/assert";
import { runScript, test } from "../_tools/testing.ts";
import { knownFolder } from "./known_folder.ts";
import { tempFolder } from "./testdata/folder.ts";

test("knownFolder() finds each folder, and the program through a link", async () => {
  using folder = tempFolder({
    "app/main.ts": `import { knownFolder } from "${import.meta.resolve("./known_folder.ts")}";
      console.log(JSON.stringify(["temp", "home", "working", "program"].map(knownFolder)));`,
  });
  Deno.symlinkSync("app/main.ts", folder.at("start.ts"));
  const env = { TMPDIR: folder.at("t/"), HOME: folder.at("h"), DENO_DIR: folder.at("cache") };
  const { stdout } = await runScript("start.ts", { cwd: folder.path, env });
  assertEquals(JSON.parse(stdout), [folder.at("t"), env.HOME, folder.path, folder.at("app")]);
  assertThrows(() => knownFolder("desktop"), TypeError);
});
