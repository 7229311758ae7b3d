// An HTTP server that compares two texts on a pool, and so stays responsive while it does.
//
//   PORT=8080 deno run -A examples/server.ts
//   curl localhost:8080/compare -d '{ "before": "warp and weft", "after": "warp or weft" }'
//
// THREADS, BACKLOG (requests that may wait) and TIMEOUT (milliseconds of work) can be set too.

import { AsyncLocalStorage } from "node:async_hooks";
import { Buffer } from "node:buffer";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import process from "node:process";
import { WorkerPool } from "@bobbin/kit/jobs";
import type { tasks } from "./server/tasks.ts";

const { PORT = 8080, THREADS = 2, BACKLOG = 16, TIMEOUT = 2000 } = process.env;
const MAX_BODY_BYTES = 1 << 20;
/** How long a client that is slow to send its request can hold up the shutdown, in milliseconds. */
const SHUTDOWN_LIMIT = 25_000;

const requestId = new AsyncLocalStorage<string>();

function log(message: string): void {
  console.log(JSON.stringify({ request: requestId.getStore(), message }));
}

const pool = new WorkerPool<typeof tasks>(
  new URL("./server/tasks.ts", import.meta.url),
  {
    threads: Number(THREADS),
    maxQueued: Number(BACKLOG),
    // It runs in the async context of the request whose task calls it, and so finds that request's id.
    functions: { log },
    onError: (error) => log(error.message),
  },
);

class HttpError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

async function readTexts(
  request: IncomingMessage,
): Promise<{ before: string; after: string }> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= MAX_BODY_BYTES) chunks.push(chunk);
  }
  if (size > MAX_BODY_BYTES) {
    throw new HttpError(413, "The body is larger than 1 MiB");
  }
  try {
    const { before, after } = JSON.parse(Buffer.concat(chunks).toString());
    if (typeof before === "string" && typeof after === "string") {
      return { before, after };
    }
  } catch {
    // The error below says what is expected.
  }
  throw new HttpError(
    400,
    'The body must be JSON with the strings "before" and "after"',
  );
}

async function route(
  request: IncomingMessage,
  signal: AbortSignal,
): Promise<unknown> {
  if (request.method === "GET" && request.url === "/stats") return pool.stats();
  if (request.method !== "POST" || request.url !== "/compare") {
    throw new HttpError(404, "Not found");
  }
  const texts = await readTexts(request);
  try {
    // This keeps a place for the `run` below, and does not wait for one.
    await pool.room({ timeout: 0 });
  } catch {
    throw new HttpError(503, "The server is busy");
  }
  try {
    return await pool.run("compare", texts, {
      timeout: Number(TIMEOUT),
      signal,
    });
  } catch (error) {
    if ((error as Error).name !== "TimeoutError") throw error;
    throw new HttpError(504, "The comparison took too long");
  }
}

async function respond(
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  // A client that leaves cancels its task, whether that is queued or running.
  const left = new AbortController();
  response.on("close", () => left.abort());
  let body: unknown;
  try {
    body = await route(request, left.signal);
  } catch (error) {
    if (left.signal.aborted) return log("the client left");
    const known = error instanceof HttpError;
    if (!known) log(String(error));
    response.statusCode = known ? error.status : 500;
    body = { error: known ? error.message : "Internal error" };
  }
  response.setHeader("content-type", "application/json");
  response.setHeader("x-request-id", requestId.getStore()!);
  if (response.statusCode === 503) response.setHeader("retry-after", "1");
  // An open connection would hold up the shutdown.
  if (!server.listening) response.setHeader("connection", "close");
  response.end(JSON.stringify(body));
  log(`${request.method} ${request.url} ${response.statusCode}`);
}

const server = createServer((request, response) => {
  requestId.run(crypto.randomUUID(), () => respond(request, response));
});
await once(server.listen(Number(PORT), "127.0.0.1"), "listening");
log(`listening on port ${(server.address() as { port: number }).port}`);

await new Promise((resolve) => process.once("SIGTERM", resolve).once("SIGINT", resolve));

// First the server, which answers the requests that it has accepted, and then the pool.
const closed = new Promise((resolve) => server.close(resolve));
log("stopping");
const impatient = setTimeout(
  () => server.closeAllConnections(),
  SHUTDOWN_LIMIT,
);
await closed;
clearTimeout(impatient);
await pool.close();
log("stopped");
