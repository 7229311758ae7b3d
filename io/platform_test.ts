import { assertEquals, assertObjectMatch } from "@std/assert";
import { arch, endianness } from "node:os";
import { runScript, test } from "../_tools/testing.ts";
import { platformInfo } from "./platform.ts";
import { tempFolder } from "./testdata/folder.ts";

test("platformInfo() agrees with the runtime", () => {
  assertObjectMatch(platformInfo(), {
    runtime: "deno",
    version: Deno.version.deno,
    os: Deno.build.os.replace("darwin", "macos"),
    arch: arch(),
    endian: endianness() === "LE" ? "little" : "big",
  });
});

test("debug mode follows the environment, and needs no permission", async () => {
  using folder = tempFolder({
    "main.ts": `import { platformInfo } from "${import.meta.resolve("./platform.ts")}";
      console.log(platformInfo().debug);`,
  });
  const cases = [
    ["-A", "1", "", "true"],
    ["-A", "", "development", "true"],
    ["-A", "off", "development", "false"],
    ["-A", "", "", "false"],
    ["--no-prompt", "1", "", "false"],
  ];
  for (const [flag, BOBBIN_DEBUG, NODE_ENV, debug] of cases) {
    const env = { BOBBIN_DEBUG, NODE_ENV };
    const { stdout, stderr } = await runScript(folder.at("main.ts"), { flags: [flag], env });
    assertEquals(stdout + stderr, `${debug}\n`);
  }
});
