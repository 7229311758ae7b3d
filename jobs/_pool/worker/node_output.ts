// Node sends what a worker prints to the host by message, and holds back the rest until the host has
// acknowledged the first piece. Whatever is held back or unread is lost when the thread is stopped
// or the process ends. Bun's Node workers do likewise. Web Workers, and all on Deno, write to the
// file descriptor at once, and this does the same where it can.

import { builtin } from "../../../_internal/runtime.ts";
import type { OutputRoute, Start } from "../protocol/messages.ts";

interface Chunk {
  chunk: string | Uint8Array;
  encoding: string;
}

interface WorkerStream {
  writableLength: number;
  _writev(chunks: Chunk[], done: (error?: unknown) => void): void;
}

const DESCRIPTORS = { stdout: 1, stderr: 2 } as const;

/** Makes this thread's standard streams hold nothing back. */
export function routeOutput(routes: Start["output"]): void {
  if (routes === undefined) return;
  const process = builtin<Record<keyof typeof DESCRIPTORS, WorkerStream>>(
    "node:process",
  )!;
  for (const name of ["stdout", "stderr"] as const) {
    reroute(process[name], routes[name], DESCRIPTORS[name]);
  }
}

function reroute(
  stream: WorkerStream,
  route: OutputRoute,
  descriptor: number,
): void {
  const post = stream._writev;
  stream._writev = (chunks, done) => {
    try {
      if (route === "host") post.call(stream, chunks, () => {});
      else for (const chunk of chunks) writeAll(descriptor, chunk);
    } catch (error) {
      // The reader has gone, as in `program | head`. That is no reason for a task to fail.
      if ((error as { code?: string }).code !== "EPIPE") return done(error);
    }
    done();
  };
  if (stream.writableLength === 0) return;
  // The task file printed while it loaded, and all else would queue behind that until the host
  // acknowledges it. Acknowledge it here instead; the method has no public name.
  const acknowledge = [stream, Object.getPrototypeOf(stream)].flatMap(
    Object.getOwnPropertySymbols,
  )
    .find(({ description = "" }) =>
      ["kStdioWantsMoreDataCallback", "kFlushSync"].includes(description)
    );
  if (acknowledge !== undefined) Reflect.get(stream, acknowledge).call(stream);
}

function writeAll(descriptor: number, { chunk, encoding }: Chunk): void {
  const fs = builtin<
    { writeSync(fd: number, bytes: Uint8Array, from: number): number }
  >(
    "node:fs",
  )!;
  const { Buffer } = builtin<
    { Buffer: { from(text: string, encoding: string): Uint8Array } }
  >(
    "node:buffer",
  )!;
  const bytes = typeof chunk === "string" ? Buffer.from(chunk, encoding) : chunk;
  for (let written = 0; written < bytes.length;) {
    try {
      written += fs.writeSync(descriptor, bytes, written);
    } catch (error) {
      if ((error as { code?: string }).code !== "EAGAIN") throw error;
      // The pipe is full, and the main thread has made it non-blocking. Wait for its reader.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}
