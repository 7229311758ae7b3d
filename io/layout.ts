/**
 * Binary messages, described once. A layout has `encode`, `decode`, `maxSize` and a TypeScript
 * type. The bytes are those of emlabcpp's protocol library: no padding, and big-endian unless told.
 *
 * @example
 * ```ts
 * import { layout } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * const reading = layout.struct({
 *   sensor: layout.u8,
 *   samples: layout.list(layout.i16, { max: 4 }),
 * });
 * const value: layout.Infer<typeof reading> = { sensor: 3, samples: [-1, 20] };
 *
 * assertEquals(reading.decode(reading.encode(value)), value);
 * assertEquals(reading.maxSize, 11);
 * ```
 *
 * @module
 */
import { checkInteger, checkLimit, checkOptions, describe } from "../_internal/arguments.ts";
import { type Endian, isLittle } from "../_internal/bytes.ts";
import { type BinaryValues, DEFINE, formatOf, type Layout, layoutOf } from "./_layout.ts";
import * as groups from "./_layout_groups.ts";
import * as numbers from "./_layout_numbers.ts";
import * as runs from "./_layout_runs.ts";
import { scalar, type ScalarType, type ScalarValue } from "./_scalars.ts";
import type { Format } from "./_wire.ts";

/** The type of a layout's values, as in `layout.Infer<typeof shape>`. */
export type Infer<Shape> = Shape extends Layout<infer T> ? T : never;

/** The value of a {@linkcode struct}. A field that can be `undefined` can be left out. */
export type StructValue<Fields> = (
  & {
    -readonly [Key in keyof Fields as undefined extends Infer<Fields[Key]> ? never : Key]: Infer<
      Fields[Key]
    >;
  }
  & {
    -readonly [Key in keyof Fields as undefined extends Infer<Fields[Key]> ? Key : never]?: Infer<
      Fields[Key]
    >;
  }
) extends infer Both ? { [Key in keyof Both]: Both[Key] } : never;

/**
 * The value of a {@linkcode variant}: `{ index, value }` of an array, `{ name, value }` of an
 * object.
 */
export type VariantValue<Choices> = Choices extends readonly unknown[] ? {
    [Key in keyof Choices]: {
      index: Key extends `${infer Index extends number}` ? Index : number;
      value: Infer<Choices[Key]>;
    };
  }[number]
  : { [Key in keyof Choices]: { name: Key; value: Infer<Choices[Key]> } }[keyof Choices];

/** One of a group of {@linkcode commands}. */
export interface CommandShape {
  /** The number that stands for it. */
  id: number | bigint;
  /** Its arguments. By default it has none. */
  args?: readonly Layout<unknown>[];
}

/** The value of a group of {@linkcode commands}. */
export type CommandValue<Group> = {
  [Name in keyof Group]: {
    name: Name;
    args: Group[Name] extends { args: infer Args extends readonly Layout<unknown>[] }
      ? BinaryValues<Args>
      : [];
  };
}[keyof Group];

/** A length that is written before what it counts. */
export interface CountOptions {
  /** The greatest length. By default, the greatest that `count` can say. */
  max?: number;
  /** The layout of the length. The default is {@linkcode u16}. */
  count?: Layout<number>;
}

function named<Type extends ScalarType>(type: Type): Layout<ScalarValue<Type>> {
  return layoutOf(scalar(DEFINE, type));
}

/** An unsigned 8-bit integer. */
export const u8: Layout<number> = /* @__PURE__ */ named("u8");
/** A signed 8-bit integer. */
export const i8: Layout<number> = /* @__PURE__ */ named("i8");
/** An unsigned 16-bit integer. */
export const u16: Layout<number> = /* @__PURE__ */ named("u16");
/** A signed 16-bit integer. */
export const i16: Layout<number> = /* @__PURE__ */ named("i16");
/** An unsigned 32-bit integer. */
export const u32: Layout<number> = /* @__PURE__ */ named("u32");
/** A signed 32-bit integer. */
export const i32: Layout<number> = /* @__PURE__ */ named("i32");
/** An unsigned 64-bit integer. */
export const u64: Layout<bigint> = /* @__PURE__ */ named("u64");
/** A signed 64-bit integer. */
export const i64: Layout<bigint> = /* @__PURE__ */ named("i64");
/** A 32-bit float. */
export const f32: Layout<number> = /* @__PURE__ */ named("f32");
/** A 64-bit float. */
export const f64: Layout<number> = /* @__PURE__ */ named("f64");
/** A boolean, as one byte that is 0 or 1. */
export const bool: Layout<boolean> = /* @__PURE__ */ named("bool");
/** No bytes and no value: an alternative of a {@linkcode variant} that carries nothing. */
export const unit: Layout<undefined> = /* @__PURE__ */ layoutOf(/* @__PURE__ */ groups.unit());

function formatsOf(name: string, layouts: readonly Layout<unknown>[]): Format[] {
  if (Array.isArray(layouts)) {
    return Array.from(layouts, (each, i) => formatOf(each, `${name}[${i}]`));
  }
  throw new TypeError(`Cannot ${DEFINE}: ${name} must be an array, received ${describe(layouts)}`);
}

function countOf(options: CountOptions | undefined): runs.Length {
  checkOptions(DEFINE, options);
  return runs.countedLength(formatOf(options?.count ?? u16, "count"), options?.max);
}

/** The length, if the options fix one. */
function fixedIn(options: CountOptions & { length?: number } | undefined): number | undefined {
  if (options?.length === undefined || typeof options !== "object") return undefined;
  if (options.max !== undefined || options.count !== undefined) {
    throw new TypeError(`Cannot ${DEFINE}: a fixed length takes no max or count`);
  }
  return checkInteger(DEFINE, "length", options.length, 0);
}

/**
 * An integer that is one of the values of an enum, an object or an array.
 *
 * @example
 * ```ts
 * import { encodeHex, layout } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * const Mode = { idle: 0, busy: 7 } as const;
 * const shape = layout.enumeration(layout.u8, Mode);
 * assertEquals(encodeHex(shape.encode(Mode.busy)), "07");
 * ```
 */
export function enumeration<const Members extends object>(
  base: Layout<number> | Layout<bigint>,
  members: Members,
): Layout<
  Extract<
    Members extends readonly unknown[] ? Members[number] : Members[keyof Members],
    number | bigint
  >
> {
  return layoutOf(numbers.enumeration(formatOf<number | bigint>(base, "base"), members)) as never;
}

/**
 * An integer from `min` to `max`, checked both ways.
 *
 * @example
 * ```ts
 * import { encodeHex, layout } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * const shape = layout.bounded(layout.i16, { min: -50, max: 900 });
 * assertEquals(encodeHex(shape.encode(700)), "02bc");
 * ```
 */
export function bounded<T extends number | bigint>(
  base: Layout<T>,
  limits: { min?: NoInfer<T>; max?: NoInfer<T> },
): Layout<T> {
  checkOptions(DEFINE, limits ?? null);
  return layoutOf(numbers.bounded(formatOf(base, "base"), limits.min, limits.max));
}

/**
 * An integer that is written plus `amount`. Both the value and the sum must fit `base`.
 *
 * @example
 * ```ts
 * import { encodeHex, layout } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * const shape = layout.offset(layout.u16, 300);
 * assertEquals(encodeHex(shape.encode(41)), "0155");
 * ```
 */
export function offset<T extends number | bigint>(base: Layout<T>, amount: NoInfer<T>): Layout<T> {
  return layoutOf(numbers.offset(formatOf(base, "base"), amount));
}

/**
 * A number of bits in whole bytes, as the `Set` of those that are on. As in emlabcpp, big-endian
 * starts with bits 0 to 7 and little-endian ends with them.
 *
 * @example
 * ```ts
 * import { encodeHex, layout } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * const shape = layout.bitSet(11);
 * assertEquals(encodeHex(shape.encode(new Set([1, 2, 8, 10]))), "0605");
 * ```
 */
export function bitSet(bits: number): Layout<Set<number>> {
  return layoutOf(numbers.bitSet(bits));
}

/**
 * A layout that has one byte order, whatever surrounds it.
 *
 * @example
 * ```ts
 * import { encodeHex, layout } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * const shape = layout.tuple([layout.u16, layout.endian(layout.u16, "little")]);
 * assertEquals(encodeHex(shape.encode([1, 1])), "00010100");
 * ```
 */
export function endian<T>(base: Layout<T>, order: Endian): Layout<T> {
  return layoutOf(numbers.ordered(formatOf(base, "base"), isLittle(DEFINE, order ?? null)));
}

/**
 * Exactly `length` items in a row.
 *
 * @example
 * ```ts
 * import { encodeHex, layout } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * const shape = layout.array(layout.u8, 3);
 * assertEquals(encodeHex(shape.encode([1, 2, 3])), "010203");
 * ```
 */
export function array<T>(item: Layout<T>, length: number): Layout<T[]> {
  checkInteger(DEFINE, "length", length, 0);
  return layoutOf(runs.items(formatOf(item, "item"), runs.fixedLength(length)));
}

/**
 * A count, then that many items.
 *
 * @example
 * ```ts
 * import { encodeHex, layout } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * const shape = layout.list(layout.u8, { max: 4 });
 * assertEquals(encodeHex(shape.encode([9, 8])), "00020908");
 * ```
 */
export function list<T>(item: Layout<T>, options?: CountOptions): Layout<T[]> {
  const format = formatOf(item, "item");
  // A count alone could then ask for any amount of memory.
  if (format.minSize === 0) {
    throw new TypeError(`Cannot ${DEFINE}: a list's items must take a byte`);
  }
  return layoutOf(runs.items(format, countOf(options)));
}

/**
 * A count of bytes, then text as UTF-8. With `length`, it is that many bytes with no count, filled
 * up with zeros, and ends at the first zero.
 *
 * @example
 * ```ts
 * import { encodeHex, layout } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * const shape = layout.tuple([layout.string({ max: 8 }), layout.string({ length: 3 })]);
 * assertEquals(encodeHex(shape.encode(["é", "a"])), "0002c3a9610000");
 * ```
 */
export function string(options?: CountOptions | { length: number }): Layout<string> {
  const length = fixedIn(options);
  return layoutOf(
    length === undefined ? runs.text(countOf(options as CountOptions)) : runs.paddedText(length),
  );
}

/**
 * A count, then that many bytes. With `length`, it is exactly that many, with no count. Decoding
 * copies them.
 *
 * @example
 * ```ts
 * import { encodeHex, layout } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * const shape = layout.bytes({ count: layout.u8 });
 * assertEquals(encodeHex(shape.encode(new Uint8Array([7, 7]))), "020707");
 * ```
 */
export function bytes(options?: CountOptions | { length: number }): Layout<Uint8Array> {
  const length = fixedIn(options);
  return layoutOf(
    runs.bytes(length === undefined ? countOf(options as CountOptions) : runs.fixedLength(length)),
  );
}

/**
 * All the bytes that are left of the message, or of the {@linkcode sized} block around it.
 *
 * @example
 * ```ts
 * import { encodeHex, layout } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * const shape = layout.tuple([layout.u8, layout.rest({ max: 6 })]);
 * assertEquals(encodeHex(shape.encode([1, new Uint8Array([2, 3])])), "010203");
 * ```
 */
export function rest(options?: { max?: number }): Layout<Uint8Array> {
  checkOptions(DEFINE, options);
  return layoutOf(
    runs.bytes(runs.restLength(checkLimit(DEFINE, "max", options?.max ?? Infinity, 0))),
  );
}

/**
 * A length in bytes, then the content. Decoding skips what the content leaves of its block, so a
 * newer sender can add fields.
 *
 * @example
 * ```ts
 * import { encodeHex, layout } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * const shape = layout.sized(layout.u32, { count: layout.u8 });
 * assertEquals(encodeHex(shape.encode(1)), "0400000001");
 * ```
 */
export function sized<T>(content: Layout<T>, options?: CountOptions): Layout<T> {
  return layoutOf(runs.sized(formatOf(content, "content"), countOf(options)));
}

/**
 * Different things in a row, as an array.
 *
 * @example
 * ```ts
 * import { encodeHex, layout } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * const shape = layout.tuple([layout.u8, layout.bool]);
 * assertEquals(encodeHex(shape.encode([17, true])), "1101");
 * ```
 */
export function tuple<const Parts extends readonly Layout<unknown>[]>(
  parts: Parts,
): Layout<BinaryValues<Parts>> {
  return layoutOf(groups.tuple(formatsOf("parts", parts))) as never;
}

/**
 * Named things in a row, as an object. Encoding passes over other properties.
 *
 * @example
 * ```ts
 * import { encodeHex, layout } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * const shape = layout.struct({ x: layout.i8, y: layout.i8 });
 * assertEquals(encodeHex(shape.encode({ y: -1, x: 2 })), "02ff");
 * ```
 */
export function struct<Fields extends Record<string, Layout<unknown>>>(
  fields: Fields,
): Layout<StructValue<Fields>> {
  const entries = groups.orderedEntries("fields", fields);
  const parts = entries.map(([name, field]) => formatOf(field, name));
  return layoutOf(groups.struct(entries.map(([name]) => name), parts)) as never;
}

/**
 * The byte 0 for `undefined`, or 1 and then a value. Encoding takes `null` as `undefined`.
 *
 * @example
 * ```ts
 * import { encodeHex, layout } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * const shape = layout.array(layout.optional(layout.u8), 2);
 * assertEquals(encodeHex(shape.encode([undefined, 5])), "000105");
 * ```
 */
export function optional<T>(base: Layout<T>): Layout<T | undefined> {
  return layoutOf(groups.optional(formatOf(base, "base")));
}

/**
 * One of up to 256 alternatives: its index in one byte, then its value.
 *
 * @example
 * ```ts
 * import { encodeHex, layout } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * const shape = layout.variant({ off: layout.unit, level: layout.u8 });
 * assertEquals(encodeHex(shape.encode({ name: "level", value: 9 })), "0109");
 * ```
 */
export function variant<
  const Choices extends readonly Layout<unknown>[] | Record<string, Layout<unknown>>,
>(
  choices: Choices,
): Layout<VariantValue<Choices>> {
  const indexed = Array.isArray(choices);
  const entries = indexed
    ? [...choices.entries()]
    : groups.orderedEntries("choices", choices as Record<string, Layout<unknown>>);
  const alternatives = entries.map(([label, each], tag) => ({
    tag,
    label,
    format: formatOf(each, `choice ${label}`),
  }));
  return layoutOf(
    groups.choice(scalar(DEFINE, "u8"), alternatives, indexed ? "index" : "name", "value"),
  ) as never;
}

/**
 * One of a group of commands: its id, by default a {@linkcode u8}, then its arguments.
 *
 * @example
 * ```ts
 * import { encodeHex, layout } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * const shape = layout.commands({
 *   stop: { id: 0 },
 *   turn: { id: 5, args: [layout.i16] },
 * });
 * assertEquals(encodeHex(shape.encode({ name: "turn", args: [-2] })), "05fffe");
 * ```
 */
export function commands<const Group extends Record<string, CommandShape>>(
  group: Group,
  options?: { id?: Layout<number> | Layout<bigint> },
): Layout<CommandValue<Group>> {
  checkOptions(DEFINE, options);
  const alternatives = groups.orderedEntries("commands", group).map(([label, command]) => ({
    tag: command?.id,
    label,
    format: groups.tuple(formatsOf(`${label}.args`, command?.args ?? [])),
  }));
  const id = formatOf<number | bigint>(options?.id ?? u8, "id");
  return layoutOf(groups.choice(id, alternatives, "name", "args")) as never;
}
