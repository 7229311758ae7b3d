/**
 * Base64 for `pipeThrough`.
 *
 * @module
 */
import type { ByteSource } from "../_internal/byte_buffer.ts";
import { Opaque } from "../_internal/opaque.ts";
import { Base64Decoder, DECODE, ENCODE, encode, isPadded, isUrl } from "./_base64.ts";
import { decoderStream, type EncodedChunk, encoderStream } from "./_codec_stream.ts";
import type { Base64DecodeOptions, Base64EncodeOptions } from "./base64.ts";

/**
 * Encodes chunks of any size as base64, in constant memory. The output, joined, is what
 * `encodeBase64` makes of the input, joined.
 *
 * @example
 * ```ts
 * import { Base64EncoderStream } from "@bobbin/kit/io/base64-stream";
 * import { assertEquals } from "@std/assert";
 *
 * const encoded = new Blob(["h", "i"]).stream().pipeThrough(new Base64EncoderStream());
 * assertEquals((await Array.fromAsync(encoded)).join(""), "aGk=");
 * ```
 */
export class Base64EncoderStream<Output extends "text" | "bytes" = "text"> extends Opaque {
  /** Takes bytes, or strings as UTF-8. */
  readonly writable: WritableStream<ByteSource>;
  /** Gives strings, or ASCII bytes if `output` is `"bytes"`. */
  readonly readable: ReadableStream<EncodedChunk<Output>>;

  /** Takes the options of `encodeBase64`. */
  constructor(options?: Base64EncodeOptions & { output?: Output }) {
    super();
    const url = isUrl(ENCODE, options);
    const padded = isPadded(options, url);
    const stream = encoderStream(ENCODE, 3, options?.output, (bytes) => encode(bytes, url, padded));
    this.writable = stream.writable;
    this.readable = stream.readable;
  }
}

/**
 * Decodes base64 that is split anywhere, in constant memory. Text that `decodeBase64` refuses fails
 * the stream with a `SyntaxError`, whose offset counts from the start of the stream.
 *
 * @example
 * ```ts
 * import { Base64DecoderStream } from "@bobbin/kit/io/base64-stream";
 * import { assertEquals } from "@std/assert";
 *
 * const decoded = new Blob(["aGk="]).stream().pipeThrough(new Base64DecoderStream());
 * assertEquals(await new Response(decoded).text(), "hi");
 * ```
 */
export class Base64DecoderStream extends Opaque {
  /** Takes strings or ASCII bytes. */
  readonly writable: WritableStream<ByteSource>;
  /** Gives the decoded bytes. */
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;

  /** Reads the standard alphabet unless told otherwise. */
  constructor(options?: Base64DecodeOptions) {
    super();
    const stream = decoderStream(DECODE, new Base64Decoder(isUrl(DECODE, options)));
    this.writable = stream.writable;
    this.readable = stream.readable;
  }
}
