// A Redis of the tests' own, on a free loopback port. It works on Deno, Node and Bun.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";

/** A port that nothing listens on. */
export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** What is undone when this process exits, if it has not been by then. */
const leftovers = new Set();
process.on("exit", () => [...leftovers].reverse().forEach((undo) => undo()));
for (const signal of ["SIGINT", "SIGTERM"]) {
  process.on(signal, () => process.exit(1));
}

/** Starts a process that is killed when this one exits, at the latest. */
export function launch(command, args, options) {
  const child = spawn(command, args, options);
  const kill = () => (child.kill("SIGKILL"), exited);
  const exited = new Promise((resolve) => child.on("close", resolve).on("error", resolve));
  leftovers.add(kill);
  exited.then(() => leftovers.delete(kill));
  return { child, exited, kill };
}

/** Starts `redis-server`, with `settings` as more of its arguments. It fails if there is none. */
export async function startRedis(settings = [], port = undefined) {
  port ??= await freePort();
  const folder = mkdtempSync(join(tmpdir(), "bobbin-redis-"));
  const args = [
    "--bind",
    "127.0.0.1",
    "--port",
    `${port}`,
    "--dir",
    folder,
    "--save",
    "",
  ];
  const remove = () => rmSync(folder, { recursive: true, force: true });
  leftovers.add(remove);
  let running;
  const redis = {
    port,
    url: `redis://127.0.0.1:${port}`,
    async start() {
      running = launch("redis-server", [...args, ...settings], {
        stdio: ["ignore", "pipe", 2],
      });
      let log = "";
      // Only its own word shows that the port is this server's, and no other's.
      await new Promise((resolve, reject) => {
        running.child.stdout.on("data", (text) => {
          if ((log += text).includes("Ready to accept connections")) resolve();
        });
        running.exited.then((why) =>
          reject(new Error(`Cannot start redis-server: ${why}\n${log}`))
        );
      });
    },
    /** As `kill -9` does. Its files stay, for `start`. */
    kill: () => running.kill(),
    async stop() {
      await running.kill();
      leftovers.delete(remove);
      remove();
    },
  };
  await redis.start().catch((error) => redis.stop().then(() => Promise.reject(error)));
  return redis;
}
