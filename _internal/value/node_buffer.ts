// Node's Buffer, which Deno and Bun also have. It is looked up on each use, since a page may load a
// polyfill at any time.

import { runtime } from "../runtime.ts";

/** The part of a Buffer that the codec uses. */
export interface NodeBuffer extends Uint8Array {
  toString(encoding?: "latin1" | "utf16le", start?: number, end?: number): string;
  write(text: string, at: number, size: number, encoding: "latin1" | "utf16le"): number;
}

interface BufferClass {
  from(buffer: ArrayBufferLike, offset: number, length: number): NodeBuffer;
  isBuffer(value: unknown): boolean;
}

function bufferClass(): BufferClass | undefined {
  return (globalThis as { Buffer?: BufferClass }).Buffer;
}

/** Whether a view is a Buffer. */
export function isNodeBuffer(view: ArrayBufferView): boolean {
  if (Object.getPrototypeOf(view) === Uint8Array.prototype) return false;
  return bufferClass()?.isBuffer(view) ?? false;
}

/** A Buffer on the same bytes, or `undefined` on a runtime that has no such class. */
export function toNodeBuffer(view: Uint8Array): NodeBuffer | undefined {
  return bufferClass()?.from(view.buffer, view.byteOffset, view.length);
}

/** The same, but never a browser's polyfill, which converts text far slower than TextDecoder. */
export function toNativeBuffer(view: Uint8Array): NodeBuffer | undefined {
  return runtime() === "browser" ? undefined : toNodeBuffer(view);
}
