import { assertEquals } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { renameOver } from "./_draft.ts";

/** How a rename that fails `failures` times ends, and how often it was tried. */
async function outcome(code, failures, onWindows) {
  let tries = 0;
  const rename = () =>
    ++tries > failures ? Promise.resolve() : Promise.reject(Object.assign(new Error(), { code }));
  return [await renameOver(rename, onWindows).then(() => "renamed", (error) => error.code), tries];
}

test("a rename over an open file is tried again on Windows, a few times", async () => {
  for (const code of ["EPERM", "EACCES", "EBUSY"]) {
    assertEquals(await outcome(code, 2, true), ["renamed", 3]);
  }
  assertEquals(await outcome("EPERM", Infinity, true), ["EPERM", 8]);
});

test("any other failure of a rename is final", async () => {
  assertEquals(await outcome("ENOENT", 1, true), ["ENOENT", 1]);
  assertEquals(await outcome("EPERM", 1, false), ["EPERM", 1]);
});
