import type { ByteSource } from "../_internal/byte_buffer.ts";
import { bytesOf, isOther, utf8Encoder } from "../_internal/bytes.ts";
import { unshared, viewBytes } from "../_internal/text_decoding.ts";

type Bytes = Uint8Array<ArrayBuffer>;

/** What an encoder stream gives: strings, or their ASCII bytes. */
export type EncodedChunk<Output> = Output extends "bytes" ? Uint8Array<ArrayBuffer> : string;

/** A longer chunk is taken in pieces, so that none is too long for a string. */
const PIECE = 3 << 20;

/** Turns chunks into bytes, and keeps together a surrogate pair that two strings split. */
export class ChunkBytes {
  readonly #action: string;
  #half = "";

  constructor(action: string) {
    this.#action = action;
  }

  /** The bytes that `chunk` completes. They may be the chunk's own. */
  push(chunk: ByteSource): Uint8Array[] {
    if (typeof chunk !== "string") return [...this.end(), viewBytes(chunk, this.#action)];
    const text = this.#half + chunk;
    const split = (text.charCodeAt(text.length - 1) & 0xfc00) === 0xd800;
    this.#half = split ? text.slice(-1) : "";
    return [bytesOf(this.#action, split ? text.slice(0, -1) : text)];
  }

  /** The bytes of what was held back. */
  end(): Uint8Array[] {
    const half = this.#half;
    this.#half = "";
    return half === "" ? [] : [bytesOf(this.#action, half)];
  }
}

/** A stream that gives `encode` whole groups of `group` bytes, and at the end the rest. */
export function encoderStream<Output>(
  action: string,
  group: number,
  output: Output | undefined,
  encode: (bytes: Uint8Array) => string,
): TransformStream<ByteSource, EncodedChunk<Output>> {
  type Controller = TransformStreamDefaultController<EncodedChunk<Output>>;
  const asBytes = isOther(action, "output", output, "text", "bytes");
  const chunks = new ChunkBytes(action);
  const held: number[] = [];

  function send(text: string, controller: Controller): void {
    if (text === "") return;
    controller.enqueue((asBytes ? utf8Encoder().encode(text) : text) as EncodedChunk<Output>);
  }

  function take(bytes: Uint8Array, controller: Controller): void {
    let at = 0;
    while (held.length % group > 0 && at < bytes.length) held.push(bytes[at++]!);
    if (held.length === group) send(encode(new Uint8Array(held.splice(0))), controller);
    const end = bytes.length - (bytes.length - at) % group;
    for (; at < end; at += PIECE) {
      send(encode(bytes.subarray(at, Math.min(at + PIECE, end))), controller);
    }
    held.push(...bytes.subarray(end));
  }

  return new TransformStream({
    transform(chunk, controller) {
      for (const bytes of chunks.push(chunk)) take(bytes, controller);
    },
    flush(controller) {
      for (const bytes of chunks.end()) take(bytes, controller);
      send(encode(new Uint8Array(held)), controller);
    },
  });
}

/** A stream that gives its chunks to `decoder` as strings. */
export function decoderStream(
  action: string,
  decoder: { push(text: string): Bytes[]; end(): void },
): TransformStream<ByteSource, Bytes> {
  const ascii = new TextDecoder("utf-8", { ignoreBOM: true });
  return new TransformStream({
    transform(chunk, controller) {
      const take = (text: string) => {
        for (const bytes of decoder.push(text)) if (bytes.length > 0) controller.enqueue(bytes);
      };
      if (typeof chunk === "string") return take(chunk);
      const bytes = viewBytes(chunk, action);
      for (let at = 0; at < bytes.length; at += PIECE) {
        take(ascii.decode(unshared(bytes.subarray(at, at + PIECE))));
      }
    },
    flush: () => decoder.end(),
  });
}
