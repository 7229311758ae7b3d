// What layouts, readers and writers share: a format, a place in some bytes, and a fault.

import { describe } from "../_internal/arguments.ts";

/** How one kind of value is read and written. */
export interface Format<T = unknown> {
  readonly minSize: number;
  readonly maxSize: number;
  /** For an integer: its least and greatest value. */
  readonly range?: readonly [min: number, max: number] | readonly [min: bigint, max: bigint];
  /** It takes every byte up to the end of its block, so nothing can follow it. */
  readonly greedy?: boolean;
  /** One of its values is `undefined`. */
  readonly vacant?: boolean;
  read(input: Input, little: boolean): T;
  /** `value` comes from the user and is not yet checked. */
  write(output: Output, value: unknown, little: boolean): void;
}

/**
 * What a format throws. Each container adds its step to `field` as it passes, so a message that is
 * sound pays nothing for names. It is no `Error`, so that a try form pays for no stack.
 */
export class Fault {
  readonly reason: string;
  readonly offset: number;
  Failure: ErrorConstructor;
  field = "";
  /** More input could mend it. */
  short = false;

  constructor(reason: string, offset: number, Failure: ErrorConstructor = SyntaxError) {
    this.reason = reason;
    this.offset = offset;
    this.Failure = Failure;
  }
}

/** Adds a step to the field of a fault. */
export function within(thrown: unknown, step: string | number): unknown {
  if (thrown instanceof Fault) {
    thrown.field = (typeof step === "number" ? `[${step}]` : `.${step}`) + thrown.field;
  }
  return thrown;
}

/** The user's error for a fault whose offset counts from `base`. Anything else stays as it is. */
export function explain(action: string, thrown: unknown, base = 0): unknown {
  if (!(thrown instanceof Fault)) return thrown;
  const field = thrown.field.replace(/^\./, "");
  const offset = base + thrown.offset;
  const place = `${field === "" ? "" : `field ${field} `}at offset ${offset}`;
  const error = new thrown.Failure(`Cannot ${action}: ${thrown.reason}, ${field && "in "}${place}`);
  return Object.assign(error, { field, offset });
}

/** The fault of a value that is not what its format takes. */
export function unfit(
  output: Output,
  expected: string,
  value: unknown,
  Failure: ErrorConstructor = TypeError,
): Fault {
  return new Fault(`expected ${expected}, received ${describe(value)}`, output.at, Failure);
}

/** `count` of something, in words. */
export function counted(count: number, unit: string): string {
  return `${count} ${unit}${count === 1 ? "" : "s"}`;
}

/** Bytes being read. */
export class Input {
  readonly bytes: Uint8Array;
  at = 0;
  /** The end of the innermost block. */
  end: number;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
    this.end = bytes.length;
  }

  /** Passes over `size` bytes, and returns where they start. */
  take(size: number): number {
    const { at } = this;
    if (size > this.end - at) throw this.#shortOf(size);
    this.at = at + size;
    return at;
  }

  #shortOf(size: number): Fault {
    const fault = new Fault(
      `expected ${counted(size, "byte")}, found ${this.end - this.at}`,
      this.at,
    );
    fault.short = true;
    return fault;
  }
}

/** Bytes being written. */
export class Output {
  bytes: Uint8Array<ArrayBuffer> = new Uint8Array(1024);
  at = 0;

  /** Makes room for `size` bytes, and returns where they start. Read `bytes` only afterwards. */
  take(size: number): number {
    const { at } = this;
    if (at + size > this.bytes.length) {
      const larger = new Uint8Array(Math.max(at + size, this.bytes.length * 2));
      larger.set(this.bytes);
      this.bytes = larger;
    }
    this.at = at + size;
    return at;
  }

  put(bytes: Uint8Array): void {
    const at = this.take(bytes.length);
    this.bytes.set(bytes, at);
  }
}

/** The output that is not in use. A getter of the user's can encode in the middle of encoding. */
let spare: Output | undefined;

/** Writes `value` to an output that is good until the next call. `base` is for error messages. */
export function draft(
  action: string,
  format: Format,
  value: unknown,
  little: boolean,
  base = 0,
): Output {
  const output = spare ?? new Output();
  spare = undefined;
  output.at = 0;
  try {
    format.write(output, value, little);
  } catch (thrown) {
    throw explain(action, thrown, base);
  }
  if (output.bytes.length <= 1 << 21) spare = output;
  return output;
}

/** The bytes of `value`, in a buffer of their own. */
export function encodeWhole(
  action: string,
  format: Format,
  value: unknown,
  little: boolean,
): Uint8Array<ArrayBuffer> {
  const { bytes, at } = draft(action, format, value, little);
  return bytes.slice(0, at);
}

/** The one value that all of `bytes` hold. */
export function decodeWhole<T>(
  action: string,
  format: Format<T>,
  bytes: Uint8Array,
  little: boolean,
): T {
  const input = new Input(bytes);
  try {
    const value = format.read(input, little);
    if (input.at === input.end) return value;
    throw new Fault(`${counted(input.end - input.at, "byte")} left over`, input.at);
  } catch (thrown) {
    throw explain(action, thrown);
  }
}
