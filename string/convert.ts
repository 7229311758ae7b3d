/**
 * Strict conversions between text and values. Each reads the whole text, apart from white space
 * round it, or throws: `SyntaxError` for the wrong form, `RangeError` for a value that does not
 * fit.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import { hasOwnText, isIterable, showContents } from "../_internal/printable.ts";
import {
  accept,
  checkType,
  type IntegerWidth,
  read,
  readHex,
  type TextType,
  type TextValue,
} from "./_conversion.ts";
import { textOf, type TextWindow } from "./_window.ts";

function checkWidth(action: string, width: unknown): void {
  if (typeof width === "string" && /^(?:[iu](?:8|16|32|64)|int|bigint)$/.test(width)) return;
  throw new TypeError(
    `Cannot ${action}: width must be u8 to u64, i8 to i64, int or bigint, received ${
      describe(width)
    }`,
  );
}

/**
 * Reads a decimal integer that fits `width`. The default, `"int"`, is any safe integer. `"i64"`,
 * `"u64"` and `"bigint"` (up to 100,000 digits) give a `bigint`.
 *
 * @example
 * ```ts
 * import { parseInteger } from "@bobbin/kit/string/convert";
 * import { assertEquals, assertThrows } from "@std/assert";
 *
 * assertEquals(parseInteger("-73"), -73);
 * assertEquals(parseInteger("18446744073709551615", "u64"), 2n ** 64n - 1n);
 * assertThrows(() => parseInteger("256", "u8"), RangeError);
 * assertThrows(() => parseInteger("58kg"), SyntaxError);
 * ```
 */
export function parseInteger<Width extends IntegerWidth | "int" | "bigint" = "int">(
  text: string | TextWindow,
  width: Width = "int" as Width,
): TextValue<Width> {
  text = textOf("parse integer", "text", text);
  checkWidth("parse integer", width);
  return accept("parse integer", text, read(text, width));
}

/**
 * Reads a hexadecimal integer, with or without a sign and `0x`. `width` is as for
 * {@linkcode parseInteger}: `"ff"` is 255, so it does not fit `"i8"`.
 *
 * @example
 * ```ts
 * import { parseHex } from "@bobbin/kit/string/convert";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(parseHex("0x1F4"), 500);
 * assertEquals(parseHex("ffffffffffffffff", "u64"), 2n ** 64n - 1n);
 * ```
 */
export function parseHex<Width extends IntegerWidth | "int" | "bigint" = "int">(
  text: string | TextWindow,
  width: Width = "int" as Width,
): TextValue<Width> {
  text = textOf("parse hex", "text", text);
  checkWidth("parse hex", width);
  return accept("parse hex", text, readHex(text.trim(), width));
}

/**
 * Reads a decimal number, correctly rounded, or `NaN`, `Inf` or `Infinity` in any case. A number so
 * large or small that it would become infinite or zero is a `RangeError`.
 *
 * @example
 * ```ts
 * import { parseNumber } from "@bobbin/kit/string/convert";
 * import { assertEquals, assertThrows } from "@std/assert";
 *
 * assertEquals(parseNumber("1.5e-2"), 0.015);
 * assertThrows(() => parseNumber("1,5"), SyntaxError);
 * assertThrows(() => parseNumber(""), SyntaxError);
 * ```
 */
export function parseNumber(text: string | TextWindow): number {
  text = textOf("parse number", "text", text);
  return accept("parse number", text, read(text, "float"));
}

/**
 * Reads `true`, `yes`, `on` or `1`, or `false`, `no`, `off` or `0`, in any case.
 *
 * @example
 * ```ts
 * import { parseBoolean } from "@bobbin/kit/string/convert";
 * import { assertEquals, assertThrows } from "@std/assert";
 *
 * assertEquals(parseBoolean("Yes"), true);
 * assertThrows(() => parseBoolean("only"), SyntaxError);
 * ```
 */
export function parseBoolean(text: string | TextWindow): boolean {
  text = textOf("parse boolean", "text", text);
  return accept("parse boolean", text, read(text, "boolean"));
}

/**
 * Reads text as a type that is given by name, or by a function.
 *
 * @example
 * ```ts
 * import { fromText } from "@bobbin/kit/string/convert";
 * import { assertEquals } from "@std/assert";
 *
 * const port: number = fromText("8080", "u16");
 * assertEquals(port, 8080);
 * assertEquals(fromText("12", "bigint"), 12n);
 * ```
 */
export function fromText<Type extends TextType>(
  text: string | TextWindow,
  type: Type,
): TextValue<Type> {
  text = textOf("parse text", "text", text);
  checkType("parse text", type);
  if (typeof type === "function") return type(text) as TextValue<Type>;
  return accept(`parse ${type}`, text, read(text, type));
}

/**
 * Writes the shortest text that {@linkcode fromText} reads back as the same value. Unlike `String`,
 * it keeps the sign of -0. An object gives the text of its own `toString`, and any other iterable
 * its items, as `printLine` shows them.
 *
 * @example
 * ```ts
 * import { fromText, toText } from "@bobbin/kit/string/convert";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(toText(-0), "-0");
 * assertEquals(toText([1, 2].values()), "[ 1, 2 ]");
 * assertEquals(fromText(toText(0.1 + 0.2), "float"), 0.1 + 0.2);
 * ```
 */
export function toText(value: string | number | bigint | boolean | object): string {
  if (["string", "number", "bigint", "boolean"].includes(typeof value)) {
    return Object.is(value, -0) ? "-0" : String(value);
  }
  if (typeof value === "object" && value !== null) {
    // Bun and browsers implement these two natively, where Node and Deno write them in JavaScript.
    const isUrl = value instanceof URL || value instanceof URLSearchParams;
    if (isUrl || hasOwnText(value)) return String(value.toString());
    if (isIterable(value)) return showContents(value);
  }
  throw new TypeError(
    "Cannot write text: value must be a string, number, bigint, boolean, iterable or object with " +
      `a toString of its own, received ${describe(value)}`,
  );
}
