import { describe } from "../_internal/arguments.ts";
import type { ByteSource } from "../_internal/byte_buffer.ts";
import { viewBytes } from "../_internal/text_decoding.ts";
import { instantiate } from "../_internal/wasm.ts";

/**
 * What every hash's `.wat` file exports. Its memory never grows:
 *
 * ```text
 * 0       the running state, all of it: saving these bytes saves a stream
 * input   WINDOW bytes, through which all input passes
 * ```
 */
interface HashExports {
  memory: WebAssembly.Memory;
  input: WebAssembly.Global;
  /** Starts the state afresh. */
  reset(seed: bigint): void;
  /** Takes the window's first `length` bytes into the state. */
  update(length: number): void;
  /** The state's hash, as a signed number. The state can go on afterwards. */
  digest(): bigint;
  /** The three above in one call, which may leave any state behind. */
  hash(length: number, seed: bigint): bigint;
}

/** Large enough to hide the cost of a call, small enough to stay in cache. */
const WINDOW = 65536;
/** The UTF-16 units that surely fit the window, at three bytes each. */
const WINDOW_UNITS = 21845;
/** Up to this length, a loop copies ASCII faster than a call to the encoder. */
const SHORT_TEXT = 48;

/** Throws unless `value` is an unsigned 64-bit integer. */
export function checkUint64(value: bigint, name: string): void {
  if (typeof value !== "bigint") {
    throw new TypeError(
      `Cannot hash: ${name} must be a bigint, received ${describe(value)}`,
    );
  }
  if (BigInt.asUintN(64, value) !== value) {
    throw new RangeError(
      `Cannot hash: ${name} must be from 0 to 2^64 - 1, received ${value}`,
    );
  }
}

/** Leaves a string as it is, and views anything else as bytes. */
export function textOrBytes(data: ByteSource): string | Uint8Array {
  return typeof data === "string" ? data : viewBytes(data, "hash");
}

function isHighSurrogate(unit: number): boolean {
  return (unit & 0xfc00) === 0xd800;
}

/** One instance of a hash's WebAssembly, which a whole thread shares. */
export class HashKernel {
  readonly #wasm: HashExports;
  readonly #state: Uint8Array;
  readonly #window: Uint8Array;
  readonly #encoder = new TextEncoder();
  /**
   * The saved state that `#state` is newer than, if any. It is written back only when someone else
   * needs the kernel, so a lone stream copies nothing.
   */
  #resident: Uint8Array | undefined;

  constructor(name: string, base64: string) {
    this.#wasm = instantiate<HashExports>(name, base64);
    const { memory, input } = this.#wasm;
    this.#state = new Uint8Array(memory.buffer, 0, input.value);
    this.#window = new Uint8Array(memory.buffer, input.value, WINDOW);
  }

  /** Hashes a whole input. The caller has checked the seed. */
  hash(input: ByteSource, seed: bigint): bigint {
    const data = textOrBytes(input);
    this.#evict();
    const length = this.#place(data);
    if (length >= 0) return BigInt.asUintN(64, this.#wasm.hash(length, seed));
    this.#wasm.reset(seed);
    this.#feed(data);
    return BigInt.asUintN(64, this.#wasm.digest());
  }

  /** Makes the state of a new stream. */
  open(seed: bigint): Uint8Array {
    this.#evict();
    this.#wasm.reset(seed);
    return this.#resident = new Uint8Array(this.#state.length);
  }

  /** Adds `data` to a stream. */
  update(state: Uint8Array, data: string | Uint8Array): void {
    this.#restore(state);
    this.#feed(data);
  }

  /** The hash of a stream and then `suffix`, which the stream does not keep. */
  digest(state: Uint8Array, suffix: string): bigint {
    this.#restore(state);
    if (suffix !== "") {
      this.#evict();
      this.#feed(suffix);
    }
    return BigInt.asUintN(64, this.#wasm.digest());
  }

  #evict(): void {
    if (this.#resident === undefined) return;
    this.#resident.set(this.#state);
    this.#resident = undefined;
  }

  #restore(state: Uint8Array): void {
    if (this.#resident === state) return;
    this.#evict();
    this.#state.set(state);
    this.#resident = state;
  }

  /** Copies `data` to the window. Returns its size, or -1 if it is too long. */
  #place(data: string | Uint8Array): number {
    const length = data.length;
    if (typeof data === "string") {
      return length > WINDOW_UNITS ? -1 : this.#encode(data);
    }
    if (length > WINDOW) return -1;
    this.#window.set(data);
    return length;
  }

  #encode(text: string): number {
    const window = this.#window;
    if (text.length <= SHORT_TEXT) {
      let bits = 0;
      for (let i = 0; i < text.length; i++) {
        bits |= window[i] = text.charCodeAt(i);
      }
      if (bits < 0x80) return text.length;
    }
    return this.#encoder.encodeInto(text, window).written;
  }

  #feed(data: string | Uint8Array): void {
    const length = this.#place(data);
    if (length >= 0) return this.#wasm.update(length);
    for (let at = 0, end; at < data.length; at = end) {
      if (typeof data === "string") {
        end = at + WINDOW_UNITS;
        if (isHighSurrogate(data.charCodeAt(end - 1))) end--;
        this.#wasm.update(this.#place(data.slice(at, end)));
      } else {
        end = at + WINDOW;
        this.#wasm.update(this.#place(data.subarray(at, end)));
      }
    }
  }
}

/** A hash under way. It owns only plain bytes, so there is nothing to free. */
export class HashStream {
  readonly #kernel: HashKernel;
  readonly #state: Uint8Array;
  /** Half a surrogate pair that ended the last chunk, or the empty string. */
  #held = "";

  constructor(kernel: HashKernel, seed: bigint) {
    checkUint64(seed, "seed");
    this.#kernel = kernel;
    this.#state = kernel.open(seed);
  }

  update(input: ByteSource): void {
    let data = textOrBytes(input);
    if (typeof data === "string") {
      data = this.#held + data;
      const split = isHighSurrogate(data.charCodeAt(data.length - 1));
      this.#held = split ? data.slice(-1) : "";
      if (split) data = data.slice(0, -1);
    } else if (this.#held !== "" && data.length > 0) {
      this.#kernel.update(this.#state, this.#held);
      this.#held = "";
    }
    this.#kernel.update(this.#state, data);
  }

  digest(): bigint {
    return this.#kernel.digest(this.#state, this.#held);
  }
}
