import { checkOptions, describe } from "../_internal/arguments.ts";
import type { ByteBuffer } from "../_internal/byte_buffer.ts";
import { type Endian, isLittle, memoryOf } from "../_internal/bytes.ts";
import { scalar, type ScalarType, type ScalarValue } from "./_scalars.ts";
import { decodeWhole, encodeWhole, type Format } from "./_wire.ts";

/** The action of every error in a layout's description. */
export const DEFINE = "define layout";

/** A choice of byte order. */
export interface EndianOptions {
  /** The byte order. Where nothing else sets it, it is `"big"`. */
  endian?: Endian;
}

/** @internal The value of a layout, with a `ByteBuffer` allowed wherever it has bytes. */
export type WithBuffers<T> = T extends Uint8Array ? T | ByteBuffer
  : T extends ReadonlySet<unknown> ? T
  : { [Key in keyof T]: WithBuffers<T[Key]> };

/** The description of a binary message whose value is a `T`. The `layout` functions make them. */
export interface Layout<T> {
  /** The fewest bytes that a message takes. */
  readonly minSize: number;
  /** The most bytes that a message takes, which can be `Infinity`. */
  readonly maxSize: number;
  /**
   * The bytes of a value, in a buffer of their own. A value that does not fit the layout is a
   * `TypeError` or `RangeError` with the properties `field` and `offset`.
   */
  encode(value: T | WithBuffers<T>, options?: EndianOptions): Uint8Array<ArrayBuffer>;
  /**
   * The value of exactly one message. Other bytes, too few or too many, are a `SyntaxError` with
   * the properties `field` and `offset`. To read one message of several, use a `ByteReader`.
   */
  decode(bytes: ArrayBufferView | ArrayBufferLike | ByteBuffer, options?: EndianOptions): T;
}

/** What a reader or writer can take: the name of a scalar, or a layout. */
export type BinaryType = ScalarType | Layout<unknown>;

/** The value of a {@linkcode BinaryType}. */
export type BinaryValue<Type> = Type extends Layout<infer T> ? T : ScalarValue<Type>;

/** The values of a list of {@linkcode BinaryType}s. */
export type BinaryValues<Types extends readonly BinaryType[]> = {
  -readonly [Index in keyof Types]: BinaryValue<Types[Index]>;
};

/** Whether the options choose little-endian; `usual` if they choose nothing. */
export function littleIn(
  action: string,
  options: EndianOptions | undefined,
  usual = false,
): boolean {
  if (options === undefined) return usual;
  checkOptions(action, options);
  return options.endian === undefined ? usual : isLittle(action, options.endian);
}

const formats = /* @__PURE__ */ new WeakMap<object, Format>();

/** The public face of a format. Its methods need no `this`. */
export function layoutOf<T>(format: Format<T>): Layout<T> {
  const layout = Object.freeze<Layout<T>>({
    minSize: format.minSize,
    maxSize: format.maxSize,
    encode: (value, options) => encodeWhole("encode", format, value, littleIn("encode", options)),
    decode: (bytes, options) =>
      decodeWhole(
        "decode",
        format,
        memoryOf("decode", "input", bytes),
        littleIn("decode", options),
      ),
  });
  formats.set(layout, format);
  return layout;
}

/** The format behind a layout. */
export function formatOf<T>(layout: Layout<T>, name: string, action = DEFINE): Format<T> {
  const format = formats.get(layout);
  if (format !== undefined) return format as Format<T>;
  throw new TypeError(`Cannot ${action}: ${name} must be a layout, received ${describe(layout)}`);
}

/** The format of a scalar's name or a layout. */
export function formatOfType(action: string, type: BinaryType): Format {
  return typeof type === "object" ? formatOf(type, "type", action) : scalar(action, type);
}

/** The formats of a list of scalars' names and layouts. */
export function formatsOfTypes(action: string, types: readonly BinaryType[]): Format[] {
  if (Array.isArray(types)) return Array.from(types, (type) => formatOfType(action, type));
  throw new TypeError(`Cannot ${action}: types must be an array, received ${describe(types)}`);
}
