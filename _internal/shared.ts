import { describe } from "./arguments.ts";

/**
 * Marks an object whose state lives in shared memory, so that it can cross threads by its handle.
 */
export const SHARED: unique symbol = Symbol.for("bobbin.shared");

/** The method by which a shared object learns that a thread has stopped for good. */
export const THREAD_STOPPED: unique symbol = Symbol.for("bobbin.threadStopped");

/**
 * The version of every shared object's memory, of a pool's ring, mailboxes and messages, and of the
 * encoding of the values in them. Raise it with any change to one of those. Release 0.1.0 states
 * none, which counts as 1.
 */
export const LAYOUT = 2;

/** An object that other threads can rebuild from its handle. */
export interface SharedObject {
  readonly [SHARED]: true;
  readonly handle: { readonly kind: string };
  /** Frees what the thread held. Only called once the thread is known to run no more code. */
  [THREAD_STOPPED]?(thread: number): void;
}

/**
 * Plain data that stands for a shared object. Any `postMessage` carries it, and the `from` method
 * of the object's class turns it back into a working object.
 */
export interface SharedHandle<Kind extends string> {
  /** The name of the object's class. */
  readonly kind: Kind;
  /** The object's memory. Its layout is private. */
  readonly buffer: SharedArrayBuffer;
  /**
   * The version of that layout. `from` refuses a handle from a copy of the library with another.
   */
  readonly layout?: number;
}

/** The handle of the object of class `kind` that lives in `buffer`. */
export function handleOf<Kind extends string>(
  kind: Kind,
  buffer: SharedArrayBuffer,
): SharedHandle<Kind> {
  return { kind, buffer, layout: LAYOUT };
}

/** Throws unless a handle's layout is this copy's. */
export function checkLayout(kind: string, layout: unknown): void {
  if (layout === LAYOUT) return;
  throw new TypeError(
    `Cannot open ${kind}: its handle has layout version ${describe(layout)}, and this copy of ` +
      `Bobbin has version ${LAYOUT}; use the same version of @bobbin/kit on both sides`,
  );
}

/** Throws unless a handle's memory `fits` the layout of its class. */
export function checkMemory(kind: string, buffer: SharedArrayBuffer, fits: boolean): void {
  if (fits) return;
  throw new TypeError(
    `Cannot open ${kind}: the handle's ${buffer.byteLength} bytes are not the memory of one, ` +
      "or are from another version of Bobbin",
  );
}

/** Allocates zeroed shared memory, or explains how to get it in a browser. */
export function allocateShared(what: string, bytes: number, maxBytes?: number): SharedArrayBuffer {
  if (typeof SharedArrayBuffer !== "function") {
    throw new TypeError(
      `Cannot create ${what}: shared memory needs a cross-origin-isolated page, served with ` +
        `"Cross-Origin-Opener-Policy: same-origin" and "Cross-Origin-Embedder-Policy: require-corp"`,
    );
  }
  if (maxBytes === undefined) return new SharedArrayBuffer(bytes);
  const buffer = new SharedArrayBuffer(bytes, { maxByteLength: maxBytes });
  if (buffer.growable) return buffer;
  throw new TypeError(`Cannot create ${what}: this runtime has no growable SharedArrayBuffer`);
}

let adopted: SharedArrayBuffer | undefined;

/**
 * Implements `from(handle)`: runs `construct`, whose call of {@linkcode sharedWords} then yields
 * the handle's memory. This keeps a second, private parameter out of every public constructor.
 */
export function adopt<T>(kind: string, handle: SharedHandle<string>, construct: () => T): T {
  if (handle?.kind !== kind || !isSharedBuffer(handle.buffer)) {
    const received = typeof handle?.kind === "string" && handle.kind !== kind
      ? `that of a ${handle.kind}`
      : "another value";
    throw new TypeError(`Cannot open ${kind}: expected the handle of one, received ${received}`);
  }
  // A program may have put a handle together from a buffer. Only its size can be checked then.
  checkLayout(kind, handle.layout ?? LAYOUT);
  adopted = handle.buffer;
  try {
    return construct();
  } finally {
    adopted = undefined;
  }
}

/** Inside {@linkcode adopt}, the handle's memory, for a class whose size varies. */
export function adoptedBuffer(): SharedArrayBuffer | undefined {
  const buffer = adopted;
  adopted = undefined;
  return buffer;
}

/**
 * The memory of a shared object under construction: the handle's inside {@linkcode adopt},
 * otherwise `length` new words, which `initialize` fills.
 */
export function sharedWords(
  kind: string,
  length: number,
  initialize?: (words: Int32Array<SharedArrayBuffer>) => void,
): Int32Array<SharedArrayBuffer> {
  const buffer = adoptedBuffer();
  if (buffer !== undefined) {
    checkMemory(kind, buffer, buffer.byteLength === length * 4);
    return new Int32Array(buffer);
  }
  const words = new Int32Array(allocateShared(kind, length * 4));
  initialize?.(words);
  return words;
}

function isSharedBuffer(value: unknown): boolean {
  return Object.prototype.toString.call(value) === "[object SharedArrayBuffer]";
}
