/**
 * Bytes and the outside world: buffers, layouts, codecs, hashes, files, the
 * console and tracing.
 *
 * @module
 */
export * from "./xxh64.ts";
