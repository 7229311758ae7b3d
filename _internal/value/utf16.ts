// Code units to and from strings. TextDecoder would replace lone surrogates, so
// this uses Node's Buffer where there is one: at 1 KiB it is twenty times
// faster than String.fromCharCode.

import { runtime } from "../runtime.ts";

/** The part of Node's Buffer that is used here. */
interface NodeBuffer {
  from(buffer: ArrayBufferLike, offset: number, length: number): {
    toString(encoding: "utf16le"): string;
    write(text: string, encoding: "utf16le"): number;
  };
}

/** Up to this length, making a Buffer costs more than it saves. */
const SHORT = 64;
/** Code units passed to one `String.fromCharCode` call. */
const CHUNK = 4096;

function nodeBuffer(length: number): NodeBuffer | undefined {
  return length > SHORT ? Reflect.get(globalThis, "Buffer") : undefined;
}

/** Writes a string's code units from `at` on. `units` spans its whole buffer. */
export function writeUnits(text: string, units: Uint16Array, at: number): void {
  const length = text.length;
  const native = nodeBuffer(length);
  // Deno's Buffer writes ten times slower than the loop.
  if (native !== undefined && runtime() !== "deno") {
    native.from(units.buffer, at * 2, length * 2).write(text, "utf16le");
  } else for (let i = 0; i < length; i++) units[at + i] = text.charCodeAt(i);
}

/** Reads `length` code units from `at` on. `units` spans its whole buffer. */
export function readUnits(
  units: Uint16Array,
  at: number,
  length: number,
): string {
  const native = nodeBuffer(length);
  if (native !== undefined) {
    return native.from(units.buffer, at * 2, length * 2).toString("utf16le");
  }
  let text = "";
  for (const end = at + length; at < end; at += CHUNK) {
    const chunk = units.subarray(at, Math.min(at + CHUNK, end));
    text += Reflect.apply(String.fromCharCode, null, chunk);
  }
  return text;
}
