import { assertEquals, assertRejects } from "@std/assert";
import { assertChecks, runScript, test } from "./testing.ts";

const echo = new URL("./testdata/echo.ts", import.meta.url);

test("runScript() returns the exit code and both outputs", async () => {
  assertEquals(await runScript(echo, { args: ["a", "b"], stdin: "in" }), {
    code: 3,
    stdout: "in\n",
    stderr: "a,b\n",
  });
});

test("runScript() kills a script that outlives its timeout", async () => {
  const run = () => runScript(echo, { args: ["hang"], timeout: 200 });
  await assertRejects(run, Error, "still running after 200 ms");
});

test("assertChecks() fails on a type error, and only then", async () => {
  await assertChecks(echo);
  const wrong = await Deno.makeTempFile({ suffix: ".ts" });
  try {
    await Deno.writeTextFile(wrong, 'export const n: number = "one";');
    await assertRejects(() => assertChecks(wrong), Error, "TS2322");
  } finally {
    await Deno.remove(wrong);
  }
});
