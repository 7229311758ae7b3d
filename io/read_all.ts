/**
 * A stream, read to its end.
 *
 * @module
 */
import { checkLimit, checkOptions, describe } from "../_internal/arguments.ts";
import type { ByteSource } from "../_internal/byte_buffer.ts";
import { fitted } from "./_codec.ts";
import { ChunkBytes } from "./_codec_stream.ts";
import { MAX_BYTES } from "./_reading.ts";
import { ByteBuffer } from "./byte_buffer.ts";

const ACTION = "read stream";

/**
 * Reads a web stream, a Node stream or any iterable of chunks to its end. Strings count as UTF-8,
 * and the source may reuse a chunk's memory. The result owns its whole buffer.
 *
 * @example
 * ```ts
 * import { readAll } from "@bobbin/kit/io/read-all";
 * import { assertEquals } from "@std/assert";
 *
 * const body = new Response("abc").body!;
 * assertEquals(await readAll(body, { maxSize: 1024 }), new Uint8Array([97, 98, 99]));
 * ```
 *
 * @throws {RangeError} Past `maxSize` bytes, by default just under 2 GiB. The source is cancelled.
 */
export async function readAll(
  source: ReadableStream<ByteSource> | AsyncIterable<ByteSource> | Iterable<ByteSource>,
  options?: { maxSize?: number },
): Promise<Uint8Array<ArrayBuffer>> {
  checkOptions(ACTION, options);
  const maxSize = checkLimit(ACTION, "maxSize", options?.maxSize ?? MAX_BYTES, 0);
  const buffer = new ByteBuffer();
  const append = (bytes: Uint8Array) => {
    if (buffer.size + bytes.length <= maxSize) return void buffer.append(bytes);
    throw new RangeError(`Cannot ${ACTION}: it holds more than ${maxSize} bytes`);
  };
  const chunks = new ChunkBytes(ACTION);
  for await (const chunk of iterable(source)) chunks.push(chunk).forEach(append);
  chunks.end().forEach(append);
  return fitted(new Uint8Array(buffer.bytes.buffer), buffer.size);
}

function iterable(source: object): AsyncIterable<ByteSource> {
  const object = Object(source);
  if (Symbol.asyncIterator in object || Symbol.iterator in object) return object;
  if (typeof object.getReader === "function") return chunksOf(object.getReader());
  throw new TypeError(`Cannot ${ACTION}: source must be a stream, received ${describe(source)}`);
}

/** Safari's streams are not iterable. */
async function* chunksOf(
  reader: ReadableStreamDefaultReader<ByteSource>,
): AsyncIterable<ByteSource> {
  try {
    for (let next; !(next = await reader.read()).done;) yield next.value;
  } finally {
    await reader.cancel().finally(() => reader.releaseLock());
  }
}
