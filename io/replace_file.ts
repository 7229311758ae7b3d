/**
 * Writing a file so that nobody sees half of it.
 *
 * @module
 */
import type { ByteSource } from "../_internal/byte_buffer.ts";
import { bytesOf } from "../_internal/bytes.ts";
import { ChunkBytes } from "./_codec_stream.ts";
import { destination, publish, withDraft } from "./_draft.ts";
import { failure, type FilePath, type Handle, node, pathOf } from "./_files.ts";

const ACTION = "replace file";

/**
 * Creates or replaces a file in one step: readers, and a restart after a crash, find the old
 * content or the new, whole. If it fails, the old file is untouched. A replaced file keeps its
 * permissions, and a link keeps leading to it. The folder must exist and be writable.
 *
 * @example
 * ```ts
 * import { replaceFile } from "@bobbin/kit/io/replace-file";
 * import { assertEquals } from "@std/assert";
 *
 * const path = await Deno.makeTempFile();
 * await replaceFile(path, JSON.stringify({ volume: 7 }));
 * assertEquals(await Deno.readTextFile(path), '{"volume":7}');
 * await Deno.remove(path);
 * ```
 *
 * @param path The file to write.
 * @param data Bytes, a string as UTF-8, or a stream of either. Leave bytes unchanged until it ends.
 */
export async function replaceFile(
  path: FilePath,
  data: ByteSource | AsyncIterable<ByteSource>,
): Promise<void> {
  const name = pathOf(ACTION, path);
  const chunks = Symbol.asyncIterator in Object(data)
    ? data as AsyncIterable<ByteSource>
    : [bytesOf(ACTION, data as ByteSource)];
  // Only our own steps are explained: the error of a stream comes out unchanged.
  const explain = (error: unknown): never => {
    throw failure("replace", name, error);
  };
  const [target, old] = await destination(ACTION, name).catch(explain);
  await withDraft(target, async (draft) => {
    // The draft of a private file is private from its first byte.
    const file = await node("fs").promises.open(draft, "wx", old ? 0o600 : 0o666).catch(explain);
    try {
      const bytes = new ChunkBytes(ACTION);
      for await (const chunk of chunks) await write(file, bytes.push(chunk)).catch(explain);
      await write(file, bytes.end()).catch(explain);
      await file.sync().catch(explain);
    } finally {
      await file.close();
    }
    await publish(draft, target, old).catch(explain);
  });
  await syncFolder(node("path").dirname(target));
}

async function write(file: Handle, chunks: Uint8Array[]): Promise<void> {
  for (const bytes of chunks) {
    for (let at = 0; at < bytes.length;) {
      at += (await file.write(bytes, at, Math.min(bytes.length - at, 2 ** 30))).bytesWritten;
    }
  }
}

/** Makes the new name last through a power cut, where the system can: Windows opens no folders. */
async function syncFolder(folder: string): Promise<void> {
  const handle = await node("fs").promises.open(folder, "r").catch(() => undefined);
  await handle?.sync().catch(() => {});
  await handle?.close();
}
