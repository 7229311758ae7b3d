import { describe } from "../_internal/arguments.ts";

/** The width of an integer: signed or unsigned, and its bits. */
export type IntegerWidth = "u8" | "i8" | "u16" | "i16" | "u32" | "i32" | "u64" | "i64";

/** The name of a type that text can be read as. `"int"` is any safe integer. */
export type TextTypeName = IntegerWidth | "int" | "bigint" | "float" | "hex" | "boolean" | "string";

/** How to read a piece of text: the name of a type, or a function of your own. */
export type TextType = TextTypeName | ((text: string) => unknown);

/** What a {@linkcode TextType} reads. */
export type TextValue<Type> = Type extends (text: string) => infer Value ? Value
  : Type extends "string" ? string
  : Type extends "boolean" ? boolean
  : Type extends "bigint" | "i64" | "u64" ? bigint
  : number;

/** What a list of {@linkcode TextType}s reads. */
export type TextValues<Types extends readonly TextType[]> = {
  -readonly [Index in keyof Types]: TextValue<Types[Index]>;
};

/** Every name, the one that accepts least first. */
export const TYPE_NAMES: readonly TextTypeName[] = [
  "u8",
  "i8",
  "u16",
  "i16",
  "u32",
  "i32",
  "int",
  "u64",
  "i64",
  "bigint",
  "float",
  "hex",
  "boolean",
  "string",
];

/** Converting a bigint takes more than linear time, so its digits are limited. */
export const MAX_DIGITS = 100_000;

const INTEGER = /^[+-]?\d+$/;
const HEX = /^([+-]?)(?:0x)?([\da-f]+)$/i;
const FLOAT = /^[+-]?(\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const NOT_FINITE = /^([+-]?)(?:(nan)|inf|infinity)$/i;

/** Why text is not of a type. It is no `Error`, because a router tries many types cheaply. */
export class Mismatch {
  readonly expected: string;
  readonly Failure: typeof SyntaxError;

  constructor(expected: string, Failure: typeof SyntaxError = SyntaxError) {
    this.expected = expected;
    this.Failure = Failure;
  }
}

/** Throws unless `value` is a string. */
export function checkString(action: string, name: string, value: unknown): asserts value is string {
  if (typeof value === "string") return;
  throw new TypeError(`Cannot ${action}: ${name} must be a string, received ${describe(value)}`);
}

/** Throws unless `type` is a {@linkcode TextType}. */
export function checkType(action: string, type: unknown): asserts type is TextType {
  if (typeof type === "function" || TYPE_NAMES.includes(type as TextTypeName)) return;
  throw new TypeError(
    `Cannot ${action}: a type must be one of ${TYPE_NAMES.join(", ")}, received ${describe(type)}`,
  );
}

/** Throws unless `types` is an array of {@linkcode TextType}s. */
export function checkTypes(action: string, types: unknown): void {
  if (!Array.isArray(types)) {
    throw new TypeError(`Cannot ${action}: types must be an array, received ${describe(types)}`);
  }
  for (const type of types) checkType(action, type);
}

/** Reads all of `text`, but for white space round it, as `type`. */
export function read(text: string, type: TextTypeName): unknown {
  if (type === "string") return text;
  const trimmed = text.trim();
  if (type === "float") return readFloat(trimmed);
  if (type === "boolean") return readBoolean(trimmed);
  if (type === "hex") return readHex(trimmed, "int");
  if (!INTEGER.test(trimmed)) return new Mismatch("an integer");
  if (trimmed.length < 16) return fit(Number(trimmed) || 0, type);
  const digits = trimmed.length - (trimmed[0] === "-" || trimmed[0] === "+" ? 1 : 0);
  return fit(digits > MAX_DIGITS ? NaN : BigInt(trimmed), type);
}

/** Reads hexadecimal digits, with an optional sign and `0x`. */
export function readHex(text: string, width: IntegerWidth | "int" | "bigint"): unknown {
  const match = HEX.exec(text);
  if (match === null) return new Mismatch("a hexadecimal integer");
  if (match[2]!.length > MAX_DIGITS) return fit(NaN, width);
  const size = BigInt(`0x${match[2]}`);
  return fit(match[1] === "-" ? -size : size, width);
}

/** The value in the type that `width` calls for. `NaN` stands for too many digits. */
function fit(value: number | bigint, width: IntegerWidth | "int" | "bigint"): unknown {
  if (width === "bigint") {
    if (!Number.isNaN(value)) return BigInt(value);
    return new Mismatch(`an integer of at most ${MAX_DIGITS} digits`, RangeError);
  }
  const [min, max] = limits(width);
  if (value >= min && value <= max) return typeof max === "bigint" ? BigInt(value) : Number(value);
  return new Mismatch(`an integer from ${min} to ${max}`, RangeError);
}

function limits(width: IntegerWidth | "int"): [number, number] | [bigint, bigint] {
  if (width === "int") return [Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER];
  if (width === "u64") return [0n, 0xffff_ffff_ffff_ffffn];
  if (width === "i64") return [-0x8000_0000_0000_0000n, 0x7fff_ffff_ffff_ffffn];
  const count = 2 ** Number(width.slice(1));
  return width[0] === "u" ? [0, count - 1] : [-count / 2, count / 2 - 1];
}

function readFloat(text: string): number | Mismatch {
  const digits = FLOAT.exec(text)?.[1];
  if (digits === undefined) {
    const word = NOT_FINITE.exec(text);
    if (word !== null) return word[2] ? NaN : word[1] === "-" ? -Infinity : Infinity;
    return new Mismatch(
      /\d,\d/.test(text) ? "a number with a decimal point and no comma" : "a number",
    );
  }
  const value = Number(text);
  if (Number.isFinite(value) && (value !== 0 || !/[1-9]/.test(digits))) return value;
  return new Mismatch("a number that a 64-bit float can hold", RangeError);
}

function readBoolean(text: string): boolean | Mismatch {
  if (/^(?:true|yes|on|1)$/i.test(text)) return true;
  if (/^(?:false|no|off|0)$/i.test(text)) return false;
  return new Mismatch("true, yes, on, 1, false, no, off or 0");
}

/** Returns what {@linkcode read} gave for `text`, or throws if that was a mismatch. */
export function accept<Value>(action: string, text: string, result: unknown): Value {
  if (!(result instanceof Mismatch)) return result as Value;
  throw new result.Failure(
    `Cannot ${action}: expected ${result.expected}, received ${describe(text)}`,
  );
}
