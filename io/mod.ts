/**
 * Bytes and the outside world: buffers, layouts, codecs, hashes, files, the
 * console and tracing.
 *
 * @module
 */
export type { ByteSource, Endian } from "./_bytes.ts";
export type { EncodedChunk } from "./_codec_stream.ts";
export type { FilePath } from "./_files.ts";
export * from "./base64.ts";
export * from "./base64_stream.ts";
export * from "./command.ts";
export * from "./copy_file.ts";
export * from "./file_info.ts";
export * from "./hash_combine.ts";
export * from "./hex.ts";
export * from "./hex_stream.ts";
export * from "./known_folder.ts";
export * from "./list_folder.ts";
export * from "./platform.ts";
export * from "./qhash.ts";
export * from "./read_bytes.ts";
export * from "./read_text.ts";
export * from "./replace_file.ts";
export * from "./xxh3.ts";
export * from "./xxh64.ts";
