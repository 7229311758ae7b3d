/**
 * Bytes and the outside world: buffers, layouts, codecs, hashes, files, the
 * console and tracing.
 *
 * @module
 */
export * from "./hash_combine.ts";
export * from "./qhash.ts";
export * from "./xxh3.ts";
export * from "./xxh64.ts";
