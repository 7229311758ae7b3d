/**
 * Hex for `pipeThrough`.
 *
 * @module
 */
import type { ByteSource } from "../_internal/byte_buffer.ts";
import { Opaque } from "../_internal/opaque.ts";
import { owned } from "./_codec.ts";
import { decoderStream, type EncodedChunk, encoderStream } from "./_codec_stream.ts";
import { DECODE, decode, ENCODE, encoderFor } from "./_hex.ts";
import type { HexEncodeOptions } from "./hex.ts";

/**
 * Encodes chunks of any size as hex, in constant memory. The output, joined, is what
 * `encodeHex` makes of the input, joined.
 *
 * @example
 * ```ts
 * import { HexEncoderStream } from "@bobbin/kit/io/hex-stream";
 * import { assertEquals } from "@std/assert";
 *
 * const encoded = new Blob(["h", "i"]).stream().pipeThrough(new HexEncoderStream());
 * assertEquals((await Array.fromAsync(encoded)).join(""), "6869");
 * ```
 */
export class HexEncoderStream<Output extends "text" | "bytes" = "text"> extends Opaque {
  /** Takes bytes, or strings as UTF-8. */
  readonly writable: WritableStream<ByteSource>;
  /** Gives strings, or ASCII bytes if `output` is `"bytes"`. */
  readonly readable: ReadableStream<EncodedChunk<Output>>;

  /** Takes the options of `encodeHex`. */
  constructor(options?: HexEncodeOptions & { output?: Output }) {
    super();
    const stream = encoderStream(ENCODE, 1, options?.output, encoderFor(options));
    this.writable = stream.writable;
    this.readable = stream.readable;
  }
}

/**
 * Decodes hex that is split anywhere, in constant memory. Text that `decodeHex` refuses fails
 * the stream with a `SyntaxError`, whose offset counts from the start of the stream.
 *
 * @example
 * ```ts
 * import { HexDecoderStream } from "@bobbin/kit/io/hex-stream";
 * import { assertEquals } from "@std/assert";
 *
 * const decoded = new Blob(["6869"]).stream().pipeThrough(new HexDecoderStream());
 * assertEquals(await new Response(decoded).text(), "hi");
 * ```
 */
export class HexDecoderStream extends Opaque {
  /** Takes strings or ASCII bytes. */
  readonly writable: WritableStream<ByteSource>;
  /** Gives the decoded bytes. */
  readonly readable: ReadableStream<Uint8Array<ArrayBuffer>>;

  /** Reads digits in either case. */
  constructor() {
    super();
    let offset = 0;
    let held = "";
    const stream = decoderStream(DECODE, {
      push(chunk) {
        const text = held + chunk;
        const end = text.length - text.length % 2;
        const bytes = decode(text.slice(0, end), owned, offset);
        held = text.slice(end);
        offset += end;
        return [bytes];
      },
      end: () => void decode(held, owned, offset),
    });
    this.writable = stream.writable;
    this.readable = stream.readable;
  }
}
