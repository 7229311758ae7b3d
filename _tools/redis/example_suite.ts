import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { Redis } from "ioredis";
import { fileURLToPath } from "node:url";
import { IMPORT_MAP_FLAGS, runScript, test } from "../testing.ts";
import { until } from "../../jobs/testdata/contract_helpers.ts";
import { freePort, launch, startRedis } from "./server.mjs";

const example = new URL("../../examples/checksums.ts", import.meta.url);

test("The checksum example prints the same through Redis, with a worker beside it", async () => {
  await using stack = new AsyncDisposableStack();
  const redis = await startRedis();
  stack.defer(redis.stop);
  const client = stack.adopt(
    new Redis(redis.url),
    (client) => client.disconnect(),
  );
  const args = [
    "run",
    "-A",
    ...IMPORT_MAP_FLAGS,
    fileURLToPath(example),
    "--redis",
    redis.url,
  ];
  const worker = launch(Deno.execPath(), [...args, "--worker"], {
    stdio: "ignore",
  });
  stack.defer(worker.kill);
  await until(() => client.hexists("checksums:hashing:meta", "bobbin.concurrency"));

  const cwd = new URL("./node_modules", import.meta.url);
  for (const [folder, code] of [["ioredis", 0], ["missing", 1]]) {
    const alone = await runScript(example, { cwd, args: [folder] });
    const shared = await runScript(example, {
      cwd,
      args: ["--redis", redis.url, folder],
    });
    assertEquals([shared.code, shared.stdout], [code, alone.stdout]);
    assertStringIncludes(
      shared.stdout + shared.stderr,
      code ? "Cannot read missing" : "  ioredis/",
    );
  }
  worker.child.kill("SIGTERM");
  await worker.exited;
});

test("The checksum example says that Redis is down, and shows no password", async () => {
  const url = `redis://:hunter2@127.0.0.1:${await freePort()}`;
  const { code, stderr } = await runScript(example, {
    args: ["--redis", url, "."],
  });
  assertEquals(code, 1);
  assertStringIncludes(stderr, "Cannot add job: Redis at 127.0.0.1");
  assert(!stderr.includes("hunter2"));
});
