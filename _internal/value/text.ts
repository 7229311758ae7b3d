// Long strings to and from memory, by the fastest call that each runtime has. TextDecoder would
// replace lone surrogates, so text is kept as UTF-16 code units unless it fits in one byte each:
// Latin-1 on Node, and ASCII elsewhere, which is all that TextEncoder writes that way.

import { builtin, runtime } from "../runtime.ts";
import { type NodeBuffer, toNativeBuffer } from "./node_buffer.ts";

/** Up to this length, a loop is faster than a call of Buffer's. */
const SHORT = 32;
/** Code units passed to one `String.fromCharCode` call. */
const CHUNK = 4096;
/** How much of a string is searched for wide characters on Bun. */
const SAMPLE = 64;
/** From this length, Deno's serializer is the fastest way to a string's characters. */
const LONG_ON_DENO = 2048;
const SCRATCH_BYTES = 64 * 1024;

interface V8 {
  serialize(value: unknown): Uint8Array;
}

let host: ReturnType<typeof runtime> | undefined;
let v8: V8 | undefined;
let encoder: TextEncoder | undefined;
let decoder: TextDecoder | undefined;
let scratch: Uint8Array | undefined;

/** The views of one buffer that text needs. Offsets are in bytes. */
export class TextMemory {
  readonly #bytes: Uint8Array;
  readonly #units: Uint16Array;
  readonly #native: NodeBuffer | undefined;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
    this.#units = new Uint16Array(bytes.buffer, 0, bytes.length / 2);
    this.#native = toNativeBuffer(bytes);
    host ??= runtime();
  }

  /** Writes one byte for each character, and answers whether that was enough. */
  writeBytes(text: string, at: number): boolean {
    const length = text.length;
    // V8 answers this without a scan for a string of one byte a character. Bun always scans, thirty
    // times slower than it writes, so there the test only spares a write that would fail.
    if (/[\u0100-\uffff]/.test(host === "bun" ? text.slice(0, SAMPLE) : text)) return false;
    if (host === "node" && this.#native !== undefined) {
      this.#native.write(text, at, length, "latin1");
      return true;
    }
    // With room for one byte a character, only ASCII is read to its end.
    const target = new Uint8Array(this.#bytes.buffer, at, length);
    return (encoder ??= new TextEncoder()).encodeInto(text, target).read === length;
  }

  writeUnits(text: string, at: number): void {
    const length = text.length;
    if (host === "deno" && length >= LONG_ON_DENO && this.#writeSerialized(text, at)) return;
    // Deno's Buffer writes twenty times slower than the loop.
    if (length > SHORT && this.#native !== undefined && host !== "deno") {
      this.#native.write(text, at, length * 2, "utf16le");
      return;
    }
    const units = this.#units;
    const start = at / 2;
    for (let i = 0; i < length; i++) units[start + i] = text.charCodeAt(i);
  }

  /**
   * V8 serializes a string as a short header and then its characters as it holds them, in one byte
   * or two. Answers `false` if the result does not look like that.
   */
  #writeSerialized(text: string, at: number): boolean {
    const length = text.length;
    const serialized = (v8 ??= builtin<V8>("node:v8"))?.serialize(text);
    if (serialized === undefined) return false;
    const start = at / 2;
    if (serialized.length > length * 2) this.#bytes.set(serialized.subarray(-length * 2), at);
    else this.#units.set(serialized.subarray(-length), start);
    return this.#units[start] === text.charCodeAt(0) &&
      this.#units[start + length - 1] === text.charCodeAt(length - 1);
  }

  readBytes(at: number, length: number): string {
    if (this.#native !== undefined) return this.#native.toString("latin1", at, at + length);
    // Browsers refuse to decode shared memory.
    const copy = length > SCRATCH_BYTES
      ? new Uint8Array(length)
      : (scratch ??= new Uint8Array(SCRATCH_BYTES)).subarray(0, length);
    copy.set(this.#bytes.subarray(at, at + length));
    const text = (decoder ??= new TextDecoder()).decode(copy);
    // In Electron, a thread that has Node may write Latin-1 for one that has not.
    return text.length === length && !text.includes("\ufffd") ? text : fromCodes(copy);
  }

  readUnits(at: number, length: number): string {
    if (this.#native !== undefined) return this.#native.toString("utf16le", at, at + length * 2);
    return fromCodes(this.#units.subarray(at / 2, at / 2 + length));
  }
}

function fromCodes(codes: Uint8Array | Uint16Array): string {
  let text = "";
  for (let start = 0; start < codes.length; start += CHUNK) {
    text += Reflect.apply(String.fromCharCode, null, codes.subarray(start, start + CHUNK));
  }
  return text;
}
