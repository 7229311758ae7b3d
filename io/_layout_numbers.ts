// Formats that give numbers a meaning.

import { checkInteger, describe } from "../_internal/arguments.ts";
import { DEFINE } from "./_layout.ts";
import { outside } from "./_scalars.ts";
import { Fault, type Format, unfit } from "./_wire.ts";

type Integer = number | bigint;
type Range = NonNullable<Format["range"]>;

export function rangeOf(format: Format, name: string): Range {
  if (format.range !== undefined) return format.range;
  throw new TypeError(`Cannot ${DEFINE}: ${name} must be the layout of an integer`);
}

/** Whether `value` is an integer of the same type as `like`. */
function isInteger(value: unknown, like: Integer): value is Integer {
  return typeof like === "bigint" ? typeof value === "bigint" : Number.isInteger(value);
}

function isIn([min, max]: Range, value: unknown): value is Integer {
  return isInteger(value, min) && value >= min && value <= max;
}

export function checkIn(range: Range, name: string, value: unknown): void {
  if (isIn(range, value)) return;
  const Failure = typeof value === typeof range[0] ? RangeError : TypeError;
  const expected = `from ${describe(range[0])} to ${describe(range[1])}`;
  throw new Failure(`Cannot ${DEFINE}: ${name} must be ${expected}, received ${describe(value)}`);
}

export function bounded<T extends Integer>(base: Format<T>, min?: T, max?: T): Format<T> {
  const whole = rangeOf(base, "what is bounded");
  const range = [min ?? whole[0], max ?? whole[1]] as Range;
  checkIn(whole, "min", range[0]);
  checkIn([range[0], whole[1]] as Range, "max", range[1]);
  return {
    ...base,
    range,
    read(input, little) {
      const { at } = input;
      const value = base.read(input, little);
      if (value >= range[0] && value <= range[1]) return value;
      throw new Fault(`expected ${range[0]} to ${range[1]}, found ${value}`, at);
    },
    write(output, value, little) {
      if (!isIn(range, value)) throw outside(output, range, value);
      base.write(output, value, little);
    },
  };
}

export function offset<T extends Integer>(base: Format<T>, amount: T): Format<T> {
  const [min, max] = rangeOf(base, "what is offset") as [number, number];
  checkIn([min - max, max - min] as Range, "the offset", amount);
  // The value and the value plus its offset must both fit the integer.
  const shift = amount as number;
  const range = (shift < 0 ? [min - shift, max] : [min, max - shift]) as Range;
  return bounded(
    {
      ...base,
      read: (input, little) => (base.read(input, little) as number) - shift as T,
      write: (output, value, little) => base.write(output, (value as number) + shift, little),
    },
    range[0] as T,
    range[1] as T,
  );
}

export function enumeration<T extends Integer>(base: Format<T>, members: object): Format<T> {
  if (typeof members !== "object" || members === null) {
    throw new TypeError(
      `Cannot ${DEFINE}: members must be an object, received ${describe(members)}`,
    );
  }
  // A TypeScript enum also maps each number back to its name.
  const values = new Set<unknown>(
    Object.entries(members)
      .filter(([key, value]) =>
        typeof value !== "string" || `${Reflect.get(members, value)}` !== key
      )
      .map(([, value]) => value),
  );
  if (values.size === 0) throw new RangeError(`Cannot ${DEFINE}: an enumeration needs a member`);
  const range = rangeOf(base, "an enumeration's base");
  for (const value of values) checkIn(range, "each member", value);
  const expected = values.size > 8
    ? "a member of the enumeration"
    : `one of ${[...values].join(", ")}`;
  return {
    minSize: base.minSize,
    maxSize: base.maxSize,
    read(input, little) {
      const { at } = input;
      const value = base.read(input, little);
      if (values.has(value)) return value;
      throw new Fault(`expected ${expected}, found ${value}`, at);
    },
    write(output, value, little) {
      if (values.has(value)) return base.write(output, value, little);
      throw unfit(
        output,
        expected,
        value,
        typeof value === typeof range[0] ? RangeError : TypeError,
      );
    },
  };
}

export function bitSet(bits: number): Format<Set<number>> {
  const size = Math.ceil(checkInteger(DEFINE, "the number of bits", bits, 1, 2 ** 24) / 8);
  // emlabcpp's order, the opposite of its integers': big-endian starts with bits 0 to 7.
  const place = (byte: number, little: boolean) => little ? size - 1 - byte : byte;
  return {
    minSize: size,
    maxSize: size,
    read(input, little) {
      const start = input.take(size);
      const set = new Set<number>();
      for (let bit = 0; bit < size * 8; bit++) {
        const at = start + place(bit >> 3, little);
        if ((input.bytes[at]! >> (bit & 7) & 1) === 0) continue;
        if (bit >= bits) throw new Fault(`expected bits 0 to ${bits - 1}, found bit ${bit}`, at);
        set.add(bit);
      }
      return set;
    },
    write(output, value, little) {
      if (!(value instanceof Set)) throw unfit(output, "a Set of bit numbers", value);
      const bytes = new Uint8Array(size);
      for (const bit of value) {
        if (!isIn([0, bits - 1], bit)) throw outside(output, [0, bits - 1], bit);
        bytes[place(Number(bit) >> 3, little)]! |= 1 << (Number(bit) & 7);
      }
      output.put(bytes);
    },
  };
}

export function ordered<T>(base: Format<T>, little: boolean): Format<T> {
  return {
    ...base,
    read: (input) => base.read(input, little),
    write: (output, value) => base.write(output, value, little),
  };
}
