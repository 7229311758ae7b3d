import { assert, assertEquals } from "@std/assert";
import { fileURLToPath } from "node:url";
import { IMPORT_MAP_FLAGS, test } from "../_tools/testing.ts";
import { until } from "../jobs/testdata/contract_helpers.ts";

/** Runs the example until `check` is true of what its dashboard gives, and then stops it. */
async function runUntil(file, check) {
  const permissions = ["--allow-net=127.0.0.1", "--allow-read", "--allow-write"];
  const script = fileURLToPath(import.meta.resolve("./webhooks.ts"));
  await using child = new Deno.Command(Deno.execPath(), {
    args: ["run", "--quiet", ...IMPORT_MAP_FLAGS, ...permissions, script, file],
    stdout: "piped",
  }).spawn();
  let output = "";
  const reading = (async () => {
    for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) output += text;
  })();
  await until(() => output.includes("Dashboard"));
  const get = async (path) => (await fetch(/http\S+/.exec(output)[0] + path)).json();
  await until(() => check(get, output));
  child.kill("SIGTERM");
  await reading;
  assertEquals((await child.status).code, 0);
}

test("The webhook example delivers on a schedule, and has its jobs after a restart", async () => {
  const folder = Deno.makeTempDirSync();
  try {
    let before;
    await runUntil(`${folder}/jobs.db`, async (get, output) => {
      [before] = (await get("api/jobs?type=announce&state=completed")).jobs;
      return before !== undefined && output.includes("told billing,warehouse,analytics");
    });
    await runUntil(`${folder}/jobs.db`, async (get) => {
      const { job } = await get(`api/job?id=${before.id}`);
      assertEquals([job.state, job.finishedAt], ["completed", before.finishedAt]);
      assert(job.children.length >= 3);
      return true;
    });
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
});
