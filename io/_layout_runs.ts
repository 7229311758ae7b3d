// Formats of a run of items or bytes, whose length is fixed, counted or all that is left.

import { checkInteger } from "../_internal/arguments.ts";
import { utf8Encoder, utf8Text } from "../_internal/bytes.ts";
import { heldBytes } from "../_internal/held_bytes.ts";
import { utf8Length } from "../_internal/text_decoding.ts";
import { DEFINE } from "./_layout.ts";
import { checkFollowable, itemsOf, wrongLength } from "./_layout_groups.ts";
import { rangeOf } from "./_layout_numbers.ts";
import { counted, Fault, type Format, type Input, type Output, unfit, within } from "./_wire.ts";

/** How the length of a run is known. `size` is the bytes that saying it takes. */
export interface Length {
  readonly size: number;
  readonly min: number;
  readonly max: number;
  readonly greedy?: boolean;
  read(input: Input, little: boolean): number;
  /** Writes a length that is from `min` to `max`. */
  write(output: Output, length: number, little: boolean): void;
}

export function fixedLength(length: number): Length {
  return { size: 0, min: length, max: length, read: () => length, write() {} };
}

export function countedLength(count: Format<number>, limit: number | undefined): Length {
  const [least, most] = rangeOf(count, "count");
  if (typeof least !== "number" || typeof most !== "number") {
    throw new TypeError(`Cannot ${DEFINE}: count must be an integer of at most 32 bits`);
  }
  const min = Math.max(least, 0);
  const max = checkInteger(DEFINE, "max", limit ?? most, min, most);
  return {
    size: count.maxSize,
    min,
    max,
    read(input, little) {
      const { at } = input;
      const length = count.read(input, little);
      if (length >= min && length <= max) return length;
      throw new Fault(`expected a length from ${min} to ${max}, found ${length}`, at);
    },
    write: count.write,
  };
}

export function restLength(max: number): Length {
  return {
    size: 0,
    min: 0,
    max,
    greedy: true,
    read({ at, end }) {
      if (end - at <= max) return end - at;
      throw new Fault(`expected at most ${counted(max, "byte")}, found ${end - at}`, at);
    },
    write() {},
  };
}

function writeLength(
  output: Output,
  length: Length,
  actual: number,
  unit: string,
  little: boolean,
): void {
  const { min, max } = length;
  if (actual >= min && actual <= max) return length.write(output, actual, little);
  const from = min === max ? "" : min === 0 ? "at most " : `${min} to `;
  throw wrongLength(output, from + counted(max, unit), actual);
}

/**
 * Goes back to `start` to write a length, once that many bytes have been written after its place.
 */
function backfill(output: Output, start: number, length: Length, little: boolean): void {
  const end = output.at;
  output.at = start;
  writeLength(output, length, end - start - length.size, "byte", little);
  output.at = end;
}

function extentOf(
  { size, min, max, greedy }: Length,
): Pick<Format, "minSize" | "maxSize" | "greedy"> {
  return { minSize: size + min, maxSize: size + max, greedy };
}

export function items<T>(item: Format<T>, length: Length): Format<T[]> {
  checkFollowable(item);
  return {
    minSize: length.size + length.min * item.minSize,
    maxSize: length.size + length.max * item.maxSize,
    read(input, little) {
      const count = length.read(input, little);
      // Not sized ahead: the count may promise more than the input holds.
      const values: T[] = [];
      try {
        while (values.length < count) values.push(item.read(input, little));
      } catch (thrown) {
        throw within(thrown, values.length);
      }
      return values;
    },
    write(output, value, little) {
      const values = itemsOf(output, value);
      const count = values.length;
      writeLength(output, length, count, "item", little);
      let i = 0;
      try {
        for (; i < count; i++) item.write(output, values[i], little);
      } catch (thrown) {
        throw within(thrown, i);
      }
    },
  };
}

export function bytes(length: Length): Format<Uint8Array<ArrayBuffer>> {
  return {
    ...extentOf(length),
    read(input, little) {
      const start = input.take(length.read(input, little));
      // Not `slice`, which on a `Buffer` makes no copy.
      return new Uint8Array(input.bytes.subarray(start, input.at));
    },
    write(output, given, little) {
      const value = given instanceof Uint8Array ? given : heldBytes(given);
      if (value === undefined) throw unfit(output, "a Uint8Array", given);
      writeLength(output, length, value.length, "byte", little);
      output.put(value);
    },
  };
}

function readText({ bytes }: Input, start: number, end: number): string {
  const text = utf8Text(bytes, start, end);
  if (text !== undefined) return text;
  const part = bytes.subarray(start, end);
  let at = 0;
  while (utf8Length(part, at) > 0) at += utf8Length(part, at);
  throw new Fault("the text is not UTF-8", start + at);
}

/** Under this length, a loop copies ASCII faster than a call to the encoder. */
const SHORT_TEXT = 48;

function writeText(output: Output, value: unknown): void {
  if (typeof value !== "string") throw unfit(output, "a string", value);
  const start = output.take(value.length * 3);
  output.at = start;
  const { bytes } = output;
  if (value.length <= SHORT_TEXT) {
    let bits = 0;
    for (let i = 0; i < value.length; i++) bits |= bytes[start + i] = value.charCodeAt(i);
    if (bits < 0x80) return void (output.at += value.length);
  }
  if (!value.isWellFormed()) throw unfit(output, "text without half a surrogate pair", value);
  output.at += utf8Encoder().encodeInto(value, bytes.subarray(start)).written;
}

export function text(length: Length): Format<string> {
  return {
    ...extentOf(length),
    read(input, little) {
      const start = input.take(length.read(input, little));
      return readText(input, start, input.at);
    },
    write(output, value, little) {
      const start = output.take(length.size);
      writeText(output, value);
      backfill(output, start, length, little);
    },
  };
}

/** Text in `size` bytes, as in a C array: it ends at the first zero. */
export function paddedText(size: number): Format<string> {
  const room = restLength(size);
  return {
    minSize: size,
    maxSize: size,
    read(input) {
      const start = input.take(size);
      let end = start;
      while (end < input.at && input.bytes[end] !== 0) end++;
      return readText(input, start, end);
    },
    write(output, value, little) {
      if (typeof value === "string" && value.includes("\0")) {
        throw unfit(output, "text without a zero character", value);
      }
      const start = output.at;
      writeText(output, value);
      backfill(output, start, room, little);
      const end = output.take(start + size - output.at);
      output.bytes.fill(0, end, output.at);
    },
  };
}

export function sized<T>(content: Format<T>, length: Length): Format<T> {
  if (content.minSize > length.max) {
    throw new RangeError(`Cannot ${DEFINE}: count cannot say ${content.minSize} bytes`);
  }
  return {
    minSize: length.size + Math.max(content.minSize, length.min),
    maxSize: length.size + Math.min(content.maxSize, length.max),
    vacant: content.vacant,
    read(input, little) {
      const start = input.take(length.read(input, little));
      const { at: end, end: outerEnd } = input;
      input.at = start;
      input.end = end;
      try {
        return content.read(input, little);
      } catch (thrown) {
        // The block is all there, so no more input can mend it.
        if (thrown instanceof Fault) thrown.short = false;
        throw thrown;
      } finally {
        input.at = end;
        input.end = outerEnd;
      }
    },
    write(output, value, little) {
      const start = output.take(length.size);
      content.write(output, value, little);
      backfill(output, start, length, little);
    },
  };
}
