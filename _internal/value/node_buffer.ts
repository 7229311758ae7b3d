// Node's Buffer, which Deno and Bun also have. It is looked up on each use, since a page may load a
// polyfill at any time.

/** The part of the class that the codec uses. */
interface BufferClass {
  from(buffer: ArrayBufferLike, offset: number, length?: number): Uint8Array;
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

/** A Buffer on the same bytes, or the view itself on a runtime that has no such class. */
export function toNodeBuffer(view: Uint8Array): Uint8Array {
  return bufferClass()?.from(view.buffer, view.byteOffset, view.length) ?? view;
}
