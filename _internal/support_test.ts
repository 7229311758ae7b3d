import { assertEquals, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { WorkerPool } from "../jobs/worker_pool.ts";
import { collectWarnings } from "../sync/testdata/warnings.ts";
import { checkCanUseThreads, checkCanWaitAsync } from "./support.ts";

function withDenoVersion(deno, body) {
  const real = Object.getOwnPropertyDescriptor(Deno, "version");
  Object.defineProperty(Deno, "version", { value: { deno }, configurable: true });
  try {
    return collectWarnings(body);
  } finally {
    Object.defineProperty(Deno, "version", real);
  }
}

test("an old Deno is refused a pool, and warned about waits", () => {
  const reason = "threads need Deno 2.7.6 or later, and this is Deno 2.7.5";
  const warnings = withDenoVersion("2.7.5", () => {
    assertThrows(() => new WorkerPool(new URL(import.meta.url)), TypeError, reason);
    checkCanWaitAsync("wait");
  });
  assertEquals(warnings, [`Waits between threads may hang or fail: ${reason}`]);
});

test("versions are compared by their numbers", () => {
  for (const version of ["2.7.6", "2.7.10", "2.10.0", "3.0.0-rc.1", "2.8.0+1a2b3c4"]) {
    assertEquals(withDenoVersion(version, () => checkCanUseThreads("start")), []);
  }
});
