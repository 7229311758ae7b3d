import { type Handle, node } from "./_files.ts";

/** The most that one call of `node:fs` reads, and so the most that is read whole. */
export const MAX_BYTES = 2 ** 31 - 1;

const CHUNK = 65536;

/** Opens a file for `use`, and closes it. */
export async function withFile<T>(path: string, use: (file: Handle) => Promise<T>): Promise<T> {
  const file = await node("fs").promises.open(path, "r");
  try {
    return await use(file);
  } finally {
    await file.close();
  }
}

/** Reads from a newly opened file until its end or `first` bytes. */
export async function readUpTo(
  file: Handle,
  path: string,
  first: number,
): Promise<Uint8Array<ArrayBuffer>> {
  const checked = (size: number) => {
    if (size <= MAX_BYTES) return size;
    throw new RangeError(`Cannot read ${path}: it holds 2 GiB or more; read it as a stream`);
  };
  // The size is only a guess: pipes and /proc report none, and a file can change.
  const stats = await file.stat();
  let bytes = new Uint8Array(checked(Math.min(first, stats.isFile() && stats.size || CHUNK)));
  let size = 0;
  while (size < first) {
    const full = size === bytes.length;
    const room = full ? new Uint8Array(Math.min(CHUNK, first - size)) : bytes.subarray(size);
    const { bytesRead } = await file.read(room, 0, room.length, null);
    if (bytesRead === 0) break;
    if (full) {
      const needed = checked(size + bytesRead);
      const larger = new Uint8Array(Math.min(needed * 2, first, MAX_BYTES));
      larger.set(bytes);
      larger.set(room.subarray(0, bytesRead), size);
      bytes = larger;
    }
    size += bytesRead;
  }
  return size === bytes.length ? bytes : bytes.slice(0, size);
}

/** The first `size` bytes of a regular file, in chunks that share one buffer. */
export async function* chunksOf(file: Handle, size: number): AsyncGenerator<Uint8Array> {
  const buffer = new Uint8Array(4 * CHUNK);
  for (let at = 0; at < size;) {
    const { bytesRead } = await file.read(buffer, 0, Math.min(buffer.length, size - at), at);
    if (bytesRead === 0) return;
    at += bytesRead;
    yield buffer.subarray(0, bytesRead);
  }
}
