/**
 * Bytes and the outside world: buffers, layouts, codecs, hashes, files, the console and tracing.
 *
 * @module
 */
export type { ByteSource } from "../_internal/byte_buffer.ts";
export type { Endian } from "../_internal/bytes.ts";
export type { EncodedChunk } from "./_codec_stream.ts";
export type { FilePath } from "./_files.ts";
export type { BinaryType, BinaryValue, BinaryValues, EndianOptions, Layout } from "./_layout.ts";
export type { ScalarType, ScalarValue } from "./_scalars.ts";
export * from "./base64.ts";
export * from "./base64_stream.ts";
export * from "./byte_buffer.ts";
export * from "./byte_reader.ts";
export * from "./byte_writer.ts";
export * from "./command.ts";
export * from "./copy_file.ts";
export * from "./env.ts";
export * from "./file_info.ts";
export * from "./hash_combine.ts";
export * from "./hex.ts";
export * from "./hex_stream.ts";
export * from "./input.ts";
export * from "./known_folder.ts";
export * as layout from "./layout.ts";
export * from "./list_folder.ts";
export * as paths from "./paths.ts";
export * from "./platform.ts";
export * from "./print_line.ts";
export * from "./progress_bar.ts";
export * from "./qhash.ts";
export * from "./read_all.ts";
export * from "./read_bytes.ts";
export * from "./read_text.ts";
export * from "./replace_file.ts";
export * from "./to_bytes.ts";
export * from "./tracer.ts";
export * from "./xxh3.ts";
export * from "./xxh64.ts";
