import { assertEquals, assertMatch, assertStringIncludes, assertThrows } from "@std/assert";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { instantiate } from "../_internal/wasm.ts";
import { runScript, test } from "./testing.ts";

const TOOL = new URL("./wasm.ts", import.meta.url);
const kernel = (answer: number) =>
  `(module (func (export "answer") (result i32)
    (i32x4.extract_lane 3 (i32x4.splat (i32.const ${answer})))))`;

/** Runs `body` on a project that has only an empty `math` room. */
async function inProject(
  body: (
    tool: (...flags: string[]) => ReturnType<typeof runScript>,
    file: (name: string) => string,
  ) => Promise<void>,
) {
  const root = Deno.makeTempDirSync();
  try {
    Deno.mkdirSync(join(root, "math"));
    await body(
      (...flags) => runScript(TOOL, { args: [...flags, root] }),
      (name) => join(root, "math", name),
    );
  } finally {
    Deno.removeSync(root, { recursive: true });
  }
}

test("the wasm task inlines a new kernel in any room", () =>
  inProject(async (tool, file) => {
    Deno.writeTextFileSync(file("_dot.wat"), kernel(42));
    assertEquals((await tool()).code, 0);
    const { DOT_WASM } = await import(pathToFileURL(file("_dot_wasm.ts")).href);
    const { answer } = instantiate<{ answer(): number }>("dot", DOT_WASM);
    assertEquals(answer(), 42);
    assertEquals((await tool("--check")).code, 0);

    const built = Deno.readTextFileSync(file("_dot_wasm.ts"));
    Deno.writeTextFileSync(file("_dot.wat"), kernel(43));
    const { code, stderr } = await tool("--check");
    assertEquals(code, 1);
    assertStringIncludes(stderr, "math/_dot_wasm.ts does not match _dot.wat");
    assertEquals(Deno.readTextFileSync(file("_dot_wasm.ts")), built);
  }));

test("the wasm task names every kernel that it cannot vouch for", () =>
  inProject(async (tool, file) => {
    const large = `(module (memory 1) (data "${"a".repeat(4096)}"))`;
    Deno.writeTextFileSync(file("_large.wat"), large);
    Deno.writeTextFileSync(file("_bad.wat"), "(module (func (result i32)))");
    Deno.writeTextFileSync(file("_new.wat"), kernel(1));
    Deno.writeTextFileSync(file("_orphan_wasm.ts"), "");
    const { code, stderr } = await tool("--check");
    assertEquals(code, 1);
    assertMatch(stderr, /math\/_large\.wat: .* the limit is 4096/);
    assertStringIncludes(stderr, "Cannot assemble math/_bad.wat");
    assertStringIncludes(stderr, "math/_new_wasm.ts does not match");
    assertStringIncludes(stderr, "_orphan.wat is missing");
  }));

test("instantiate() names the kernel that the runtime refuses", () => {
  assertThrows(() => instantiate("dot", "AAAA"), Error, "Cannot load dot");
});
