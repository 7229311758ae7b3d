// Numbers are put together from bytes: a `DataView` of each message would cost more than a small
// message takes to read.

import { describe } from "../_internal/arguments.ts";
import { Fault, type Format, type Input, type Output, unfit } from "./_wire.ts";

/** The name of a number of fixed size, or of a boolean in one byte. */
export type ScalarType =
  | "u8"
  | "i8"
  | "u16"
  | "i16"
  | "u32"
  | "i32"
  | "u64"
  | "i64"
  | "f32"
  | "f64"
  | "bool";

/** The value of a {@linkcode ScalarType}. */
export type ScalarValue<Type> = Type extends "u64" | "i64" ? bigint
  : Type extends "bool" ? boolean
  : number;

function get32(bytes: Uint8Array, at: number, little: boolean): number {
  return little
    ? bytes[at]! | bytes[at + 1]! << 8 | bytes[at + 2]! << 16 | bytes[at + 3]! << 24
    : bytes[at]! << 24 | bytes[at + 1]! << 16 | bytes[at + 2]! << 8 | bytes[at + 3]!;
}

function set32(bytes: Uint8Array, at: number, word: number, little: boolean): void {
  bytes[little ? at : at + 3] = word;
  bytes[little ? at + 1 : at + 2] = word >> 8;
  bytes[little ? at + 2 : at + 1] = word >> 16;
  bytes[little ? at + 3 : at] = word >> 24;
}

/** The fault of a value that is not an integer of `range`. */
export function outside(
  output: Output,
  [min, max]: NonNullable<Format["range"]>,
  value: unknown,
): Fault {
  const kind = typeof min === "bigint" ? "a bigint" : "an integer";
  const Failure = typeof value === typeof min ? RangeError : TypeError;
  return unfit(output, `${kind} from ${min} to ${max}`, value, Failure);
}

function integer(size: 1 | 2 | 4, signed: boolean): Format<number> {
  const unused = 32 - size * 8;
  const min = signed ? -(2 ** (size * 8 - 1)) : 0;
  const max = min + 2 ** (size * 8) - 1;
  return {
    minSize: size,
    maxSize: size,
    range: [min, max],
    read(input, little) {
      const at = input.take(size);
      const { bytes } = input;
      const word = size === 1
        ? bytes[at]!
        : size === 2
        ? bytes[little ? at : at + 1]! | bytes[little ? at + 1 : at]! << 8
        : get32(bytes, at, little);
      return signed ? word << unused >> unused : word >>> 0;
    },
    write(output, value, little) {
      if (typeof value !== "number" || !Number.isInteger(value) || value < min || value > max) {
        throw outside(output, [min, max], value);
      }
      const at = output.take(size);
      const { bytes } = output;
      if (size === 4) return set32(bytes, at, value, little);
      if (size === 2) bytes[little ? at + 1 : at] = value >> 8;
      bytes[little ? at : at + size - 1] = value;
    },
  };
}

/** Reads eight bytes into `view`, the most significant first. */
function load64(view: DataView, input: Input, little: boolean): DataView {
  const at = input.take(8);
  view.setInt32(0, get32(input.bytes, little ? at + 4 : at, little));
  view.setInt32(4, get32(input.bytes, little ? at : at + 4, little));
  return view;
}

function store64(view: DataView, output: Output, little: boolean): void {
  const at = output.take(8);
  set32(output.bytes, little ? at + 4 : at, view.getInt32(0), little);
  set32(output.bytes, little ? at : at + 4, view.getInt32(4), little);
}

function bigInteger(view: DataView, signed: boolean): Format<bigint> {
  const min = signed ? -(2n ** 63n) : 0n;
  const max = min + 2n ** 64n - 1n;
  return {
    minSize: 8,
    maxSize: 8,
    range: [min, max],
    read(input, little) {
      load64(view, input, little);
      return signed ? view.getBigInt64(0) : view.getBigUint64(0);
    },
    write(output, value, little) {
      if (typeof value !== "bigint" || value < min || value > max) {
        throw outside(output, [min, max], value);
      }
      view.setBigUint64(0, value);
      store64(view, output, little);
    },
  };
}

function float32(view: DataView): Format<number> {
  return {
    minSize: 4,
    maxSize: 4,
    read(input, little) {
      view.setInt32(0, get32(input.bytes, input.take(4), little));
      return view.getFloat32(0);
    },
    write(output, value, little) {
      if (typeof value !== "number") throw unfit(output, "a number", value);
      if (Number.isFinite(value) && !Number.isFinite(Math.fround(value))) {
        throw unfit(output, "a number that a 32-bit float can hold", value, RangeError);
      }
      view.setFloat32(0, value);
      const at = output.take(4);
      set32(output.bytes, at, view.getInt32(0), little);
    },
  };
}

function float64(view: DataView): Format<number> {
  return {
    minSize: 8,
    maxSize: 8,
    read: (input, little) => load64(view, input, little).getFloat64(0),
    write(output, value, little) {
      if (typeof value !== "number") throw unfit(output, "a number", value);
      view.setFloat64(0, value);
      store64(view, output, little);
    },
  };
}

function boolean(): Format<boolean> {
  return {
    minSize: 1,
    maxSize: 1,
    read(input) {
      const byte = input.bytes[input.take(1)]!;
      if (byte > 1) throw new Fault(`expected 0 or 1, found ${byte}`, input.at - 1);
      return byte === 1;
    },
    write(output, value) {
      if (typeof value !== "boolean") throw unfit(output, "a boolean", value);
      const at = output.take(1);
      output.bytes[at] = value ? 1 : 0;
    },
  };
}

let formats: Map<unknown, Format> | undefined;

function allFormats(): Map<unknown, Format> {
  const view = new DataView(new ArrayBuffer(8));
  return new Map(Object.entries({
    u8: integer(1, false),
    i8: integer(1, true),
    u16: integer(2, false),
    i16: integer(2, true),
    u32: integer(4, false),
    i32: integer(4, true),
    u64: bigInteger(view, false),
    i64: bigInteger(view, true),
    f32: float32(view),
    f64: float64(view),
    bool: boolean(),
  }));
}

/** The format that `type` names. */
export function scalar<Type extends ScalarType>(
  action: string,
  type: Type,
): Format<ScalarValue<Type>> {
  const format = (formats ??= allFormats()).get(type);
  if (format !== undefined) return format as Format<ScalarValue<Type>>;
  const names = [...formats.keys()].join(", ");
  throw new TypeError(`Cannot ${action}: type must be one of ${names}, received ${describe(type)}`);
}
