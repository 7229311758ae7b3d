/**
 * The content of a `ByteBuffer`, or `undefined` for any other value. It does not import the class,
 * which keeps its callers small and lets the buffer come from a second copy of the library.
 */
export function heldBytes(value: unknown): Uint8Array | undefined {
  const object = Object(value);
  return "~parts" in object && object.bytes instanceof Uint8Array ? object.bytes : undefined;
}
