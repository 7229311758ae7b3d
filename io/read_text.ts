/**
 * Text files, as people save them.
 *
 * @module
 */
import { checkOptions, describe } from "../_internal/arguments.ts";
import { MAX_TEXT } from "../_internal/bytes.ts";
import { decodeText, WINDOWS_1252 } from "../_internal/text_decoding.ts";
import {
  findNarrowText,
  findWideText,
  type Utf16,
  utf16Order,
} from "../_internal/utf16_detection.ts";
import { failure, type FilePath, type Handle, node, pathOf } from "./_files.ts";
import { LineSplitter } from "./_line_splitter.ts";
import { chunksOf, readUpTo } from "./_reading.ts";
import { readBytes } from "./read_bytes.ts";

/** How to read a text file. */
export interface ReadTextOptions {
  /**
   * The encoding of a file that has no byte-order mark, by any name that `TextDecoder` knows, such
   * as `"windows-1251"`. By default it is detected.
   */
  encoding?: string;
}

/**
 * Reads a text file: UTF-8 with or without a byte-order mark, UTF-16 in either order, or else
 * Windows-1252. The mark is dropped, and line ends stay as they are.
 *
 * @example
 * ```ts
 * import { readText } from "@bobbin/kit/io/read-text";
 * import { assertEquals } from "@std/assert";
 *
 * const path = await Deno.makeTempFile();
 * await Deno.writeFile(path, new Uint8Array([0x35, 0x80]));
 * assertEquals(await readText(path), "5€");
 * await Deno.remove(path);
 * ```
 *
 * @throws {SyntaxError} For what would come out garbled: damaged UTF-8 or UTF-16, a mixture of
 * encodings, binary data, or text that is evidently in another code page.
 */
export async function readText(path: FilePath, options?: ReadTextOptions): Promise<string> {
  const name = pathOf("read text", path);
  const encoding = encodingOf(options);
  return decode(await readBytes(name), name, encoding);
}

/**
 * {@linkcode readText}, blocking the thread.
 *
 * @example
 * ```ts
 * import { readTextSync } from "@bobbin/kit/io/read-text";
 * import { assertThrows } from "@std/assert";
 *
 * assertThrows(() => readTextSync("no/such/file"), Error, "ENOENT");
 * ```
 */
export function readTextSync(path: FilePath, options?: ReadTextOptions): string {
  const name = pathOf("read text", path);
  const encoding = encodingOf(options);
  try {
    return decode(node("fs").readFileSync(name), name, encoding);
  } catch (error) {
    throw failure("read", name, error);
  }
}

/**
 * Gives the lines of a file that {@linkcode readText} can read, without their ends, which are those
 * of `parseLines`. A final line end starts no further line. The encoding is settled before the first
 * line, so a refused file gives none. A large UTF-8 or UTF-16 file is read in constant memory.
 *
 * @example
 * ```ts
 * import { readLines } from "@bobbin/kit/io/read-text";
 * import { assertEquals } from "@std/assert";
 *
 * const path = await Deno.makeTempFile();
 * await Deno.writeTextFile(path, "one\r\ntwo\n");
 * assertEquals(await Array.fromAsync(readLines(path)), ["one", "two"]);
 * await Deno.remove(path);
 * ```
 */
export async function* readLines(
  path: FilePath,
  options?: ReadTextOptions,
): AsyncGenerator<string, void, undefined> {
  const name = pathOf("read lines", path);
  const encoding = encodingOf(options);
  let file: Handle | undefined;
  try {
    file = await node("fs").promises.open(name, "r");
    for await (const lines of linesOf(file, name, encoding)) for (const line of lines) yield line;
  } catch (error) {
    throw failure("read", name, error);
  } finally {
    await file?.close();
  }
}

/** Above this size, reading a file twice is better than holding it. */
const LARGE = 1 << 20;

/** The lines of a file, some at a time. */
async function* linesOf(file: Handle, path: string, encoding?: string): AsyncGenerator<string[]> {
  const stats = await file.stat();
  const large = encoding === undefined && stats.isFile() && stats.size > LARGE;
  const unicode = large ? await validUnicode(file, stats.size) : undefined;
  const splitter = new LineSplitter(unicode?.doubled ?? true);
  if (unicode === undefined) {
    yield splitter.push(decode(await readUpTo(file, path, Infinity), path, encoding));
  } else {
    const decoder = new TextDecoder(unicode.encoding, { fatal: true });
    for await (const chunk of chunksOf(file, stats.size)) {
      yield splitter.push(decoder.decode(chunk, { stream: true }));
    }
  }
  yield splitter.end();
}

/** How much of one chunk is examined again with the next, so that nothing hides between them. */
const OVERLAP = 64;

/** The encoding of a file, if all of it is plainly UTF-8 or UTF-16, and whether it has CR CR LF. */
async function validUnicode(
  file: Handle,
  size: number,
): Promise<{ encoding: string; doubled: boolean } | undefined> {
  let decoder: TextDecoder | undefined;
  let order: Utf16 | undefined;
  let before = "";
  let doubled = false;
  try {
    for await (const chunk of chunksOf(file, size)) {
      const first = decoder === undefined;
      if (first) order = utf16Order(chunk);
      decoder ??= new TextDecoder(order ?? "utf-8", { fatal: true });
      const text = before + decoder.decode(chunk, { stream: true });
      // It may be binary data, UTF-32 or a mixture, which the whole reading tells apart from text.
      if (first && text.includes("\0")) return undefined;
      if (order === undefined ? findWideText(text) >= 0 : holdsNarrowText(text, order)) {
        return undefined;
      }
      doubled ||= text.includes("\r\r\n");
      before = text.slice(-OVERLAP);
    }
    decoder?.decode();
    return decoder && { encoding: decoder.encoding, doubled };
  } catch (error) {
    if (error instanceof TypeError) return undefined;
    throw error;
  }
}

function holdsNarrowText(text: string, order: Utf16): boolean {
  // Two bytes of narrow text never make a smaller unit.
  if (!/[\u0900-\uffff]{2}/.test(text)) return false;
  const view = new DataView(new ArrayBuffer(text.length * 2));
  for (let i = 0; i < text.length; i++) {
    view.setUint16(i * 2, text.charCodeAt(i), order === "utf-16le");
  }
  return findNarrowText(new Uint8Array(view.buffer), order) !== undefined;
}

function encodingOf(options: ReadTextOptions | undefined): string | undefined {
  checkOptions("read text", options);
  const label = options?.encoding;
  try {
    return label === undefined ? undefined : new TextDecoder(label).encoding;
  } catch (cause) {
    throw new RangeError(`Cannot read text: unknown encoding ${describe(label)}`, { cause });
  }
}

function decode(bytes: Uint8Array, path: string, encoding: string | undefined): string {
  const mark = String.fromCharCode(...bytes.subarray(0, 3));
  if (encoding === undefined || /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/.test(mark)) {
    return decodeText(bytes, `read ${path}`);
  }
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    if (encoding !== "windows-1252") return text;
    // Node 20 reads these bytes as Latin-1.
    return text.replace(/[\x80-\x9f]/g, (control) => {
      const meant = WINDOWS_1252[control.charCodeAt(0) - 0x80]!;
      return meant === "\0" ? control : meant;
    });
  } catch (cause) {
    if (bytes.length > MAX_TEXT) {
      throw new RangeError(`Cannot read ${path}: ${bytes.length} bytes do not fit a string`, {
        cause,
      });
    }
    const place = `at offset ${validLength(bytes, encoding)}`;
    throw new SyntaxError(`Cannot read ${path}: it is not valid ${encoding} ${place}`, { cause });
  }
}

/** How many bytes a decoder takes before it refuses one, which its own error does not say. */
function validLength(bytes: Uint8Array, encoding: string): number {
  let at = 0;
  // First the piece, and then the byte in it.
  for (const step of [65536, 1]) {
    const decoder = new TextDecoder(encoding, { fatal: true });
    try {
      decoder.decode(bytes.subarray(0, at), { stream: true });
      for (; at < bytes.length; at += step) {
        decoder.decode(bytes.subarray(at, at + step), { stream: true });
      }
      return bytes.length;
    } catch {
      continue;
    }
  }
  return at;
}
