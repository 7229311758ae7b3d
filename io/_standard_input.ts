import { decodeText } from "../_internal/text_decoding.ts";
import { utf16Order } from "../_internal/utf16_detection.ts";
import { PENDING, type Pending, WaitList } from "../sync/_wait_list.ts";
import type { StandardInput } from "./_terminal.ts";
import { ByteBuffer } from "./byte_buffer.ts";

const ACTION = "read input";
/** The longest line, in bytes. */
const MAX_LINE = 1 << 24;
const [LF, CR] = [10, 13];

/** The lines of standard input. It is read only while someone waits, so the process can exit. */
export class InputLines {
  /** Those who wait for a line. */
  readonly waiters: WaitList = new WaitList();
  readonly #stream: StandardInput;
  readonly #bytes = new ByteBuffer();
  /** Where the next line starts, and how far it is known to have no end. */
  #start = 0;
  #searched = 0;
  /** The last line ended in CR, so an LF that comes next, after any more CRs, belongs to it. */
  #afterReturn = false;
  /** Where the latest run of CRs ends, so that it is searched only once. */
  #returnsEnd = 0;
  #failure: unknown;
  #listening = false;

  constructor(stream: StandardInput) {
    this.#stream = stream;
  }

  /** The next line, `undefined` at the end, or `PENDING` until the waiters are woken. */
  next(): string | undefined | Pending {
    if (this.#failure !== undefined) throw this.#failure;
    const { bytes } = this.#bytes;
    if (this.#afterReturn && this.#start < bytes.length) {
      this.#afterReturn = false;
      // Only what has arrived is looked at: to wait for an LF would hold back an empty answer.
      let feed = Math.max(this.#start, this.#returnsEnd);
      while (bytes[feed] === CR) feed++;
      this.#returnsEnd = feed;
      if (bytes[feed] === LF) this.#searched = this.#start = feed + 1;
    }
    let end = this.#searched;
    while (end < bytes.length && bytes[end] !== LF && bytes[end] !== CR) end++;
    const line = bytes.subarray(this.#start, end);
    if (line.length > MAX_LINE) {
      throw new RangeError(`Cannot ${ACTION}: a line is longer than 16 MiB`);
    }
    if (end === bytes.length && !this.#stream.readableEnded && !this.#stream.destroyed) {
      this.#searched = this.#bytes.erase(0, this.#start).size;
      this.#start = this.#returnsEnd = 0;
      this.#listen(true);
      return PENDING;
    }
    if (end === bytes.length && line.length === 0) return undefined;
    // Its line ends are two bytes long, so every later line would be garbled.
    if (line.includes(0) || utf16Order(line) !== undefined) {
      throw new SyntaxError(`Cannot ${ACTION}: it is UTF-16 or binary data; send it as UTF-8`);
    }
    this.#afterReturn = bytes[end] === CR;
    this.#searched = this.#start = Math.min(end + 1, bytes.length);
    return decodeText(line, ACTION);
  }

  /**
   * Stops reading, unless someone still waits. Not for a `data` listener to call: the stream would
   * start reading again right after it, and keep the process alive.
   */
  rest(): void {
    if (this.waiters.size === 0) this.#listen(false);
  }

  #listen(on: boolean): void {
    if (this.#listening === on) return;
    this.#listening = on;
    for (const [event, listener] of Object.entries(this.#listeners)) {
      this.#stream[on ? "on" : "off"](event, listener);
    }
    this.#stream[on ? "resume" : "pause"]();
  }

  readonly #listeners = {
    data: (chunk: string | Uint8Array) => {
      this.#bytes.append(chunk);
      this.waiters.wake();
    },
    error: (error: unknown) => {
      this.#failure = error;
      this.waiters.wake();
    },
    end: () => this.waiters.wake(),
    close: () => this.waiters.wake(),
  };
}
