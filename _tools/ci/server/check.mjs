// Drives examples/server.ts on loopback. Usage: node check.mjs COMMAND ARGUMENT...
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import process from "node:process";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";

const [command, ...args] = process.argv.slice(2);
const env = {
  ...process.env,
  PORT: "0",
  THREADS: "1",
  BACKLOG: "1",
  TIMEOUT: "2000",
};
const server = spawn(command, args, {
  env,
  stdio: ["ignore", "pipe", "inherit"],
});
const ended = once(server, "close");
process.on("exit", () => server.kill("SIGKILL"));

const logs = [];
createInterface(server.stdout).on(
  "line",
  (line) => logs.push(JSON.parse(line)),
);

async function until(condition) {
  for (let waited = 0; waited < 30_000; waited += 10) {
    const found = await condition();
    if (found) return found;
    await setTimeout(10);
  }
  assert.fail(
    `Waited in vain for ${condition}\n${JSON.stringify(logs, null, 1)}`,
  );
}

const logged = (text) => logs.find(({ message }) => message.startsWith(text));
const port = (await until(() => logged("listening"))).message.match(/\d+/)[0];

async function send(path, options) {
  const response = await fetch(`http://127.0.0.1:${port}${path}`, options);
  const { status, headers } = response;
  return {
    status,
    id: headers.get("x-request-id"),
    body: await response.json(),
  };
}

const post = (body, signal) => send("/compare", { method: "POST", body, signal });
const compare = (before, after, signal) => post(JSON.stringify({ before, after }), signal);
/** A comparison that would take a minute or more, and that the logs tell apart by its length. */
const slow = (words, signal) => compare("a ".repeat(words), "b ".repeat(250_000), signal);
const stats = async () => (await send("/stats")).body;

const first = await compare("warp and weft", "warp or weft too");
assert.deepEqual([first.status, first.body], [200, {
  kept: 2,
  removed: 1,
  added: 2,
}]);
assert.equal((await post("null")).status, 400);
assert.equal((await post(" ".repeat(2 ** 20 + 1))).status, 413);
assert.equal((await send("/other")).status, 404);

// One request runs and times out, one waits behind it, and the next is refused.
const running = slow(250_001);
await until(() => logged("comparing 250001"));
const waiting = compare("one", "one");
await until(async () => (await stats()).queued === 1);
assert.equal((await compare("", "")).status, 503);
const answers = await Promise.all([running, waiting]);
assert.deepEqual(answers.map(({ status }) => status), [504, 200]);

// What a task logs carries the id of its own request.
await until(() => logged("comparing 1 "));
assert.deepEqual(
  ["comparing 3 ", "comparing 250001", "comparing 1 "].map((text) => logged(text).request),
  [first, ...answers].map(({ id }) => id),
);

const client = new AbortController();
const abandoned = assert.rejects(slow(250_002, client.signal));
await until(() => logged("comparing 250002"));
client.abort();
await abandoned;
await until(async () => logged("the client left") && (await stats()).running === 0);

// After SIGTERM the requests that are running or waiting are still answered.
const last = [slow(250_003)];
await until(() => logged("comparing 250003"));
last.push(compare("two", "two"));
await until(async () => (await stats()).queued === 1);
server.kill("SIGTERM");
await until(() => logged("stopping"));
assert.deepEqual((await Promise.all(last)).map(({ status }) => status), [
  504,
  200,
]);
assert.deepEqual(await ended, [0, null]);
assert.deepEqual(logs.at(-1), { message: "stopped" });
console.log(`ok: ${command}`);
