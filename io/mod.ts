/**
 * Bytes and the outside world: buffers, layouts, codecs, hashes, files, the
 * console and tracing.
 *
 * @module
 */
export type { ByteSource, Endian } from "./_bytes.ts";
export type { EncodedChunk } from "./_codec_stream.ts";
export * from "./base64.ts";
export * from "./base64_stream.ts";
export * from "./hash_combine.ts";
export * from "./hex.ts";
export * from "./hex_stream.ts";
export * from "./qhash.ts";
export * from "./xxh3.ts";
export * from "./xxh64.ts";
