/**
 * Environment variables with types.
 *
 * @module
 */
import { checkOptions, describe } from "../_internal/arguments.ts";
import { isOther } from "../_internal/bytes.ts";
import { checkString, checkType, type TextType, type TextValue } from "../string/_conversion.ts";
import { toText } from "../string/convert.ts";
import { host } from "./_host.ts";
import { typedValue } from "./_typed_value.ts";

/** How to read a variable. */
export interface EnvOptions<Type extends TextType> {
  /**
   * A type that `fromText` knows, such as `"u16"` or `"boolean"`, or a function. Default
   * `"string"`.
   */
  type?: Type;
  /** The value of a variable that is not set. */
  default?: TextValue<Type>;
  /** Throw a `TypeError` if the variable is not set and has no default. */
  required?: boolean;
}

/**
 * Reads a variable that has a default or is required. An empty variable counts as not set, unless
 * it is read as a string.
 *
 * @example
 * ```ts
 * import { getEnv, setEnv } from "@bobbin/kit/io/env";
 * import { assertEquals, assertThrows } from "@std/assert";
 *
 * const port: number = getEnv("SHOP_PORT", { type: "u16", default: 8080 });
 * assertEquals(port, 8080);
 *
 * setEnv("SHOP_PORT", "eighty");
 * assertThrows(() => getEnv("SHOP_PORT", { type: "u16" }), SyntaxError, "SHOP_PORT");
 * ```
 *
 * @throws {SyntaxError} Naming the variable, if it is not of the type; `RangeError` if out of
 * range.
 */
export function getEnv<Type extends TextType = "string">(
  name: string,
  options: EnvOptions<Type> & ({ default: TextValue<Type> } | { required: true }),
): TextValue<Type>;
/** Reads a variable, or gives `undefined` if it is not set. */
export function getEnv<Type extends TextType = "string">(
  name: string,
  options?: EnvOptions<Type>,
): TextValue<Type> | undefined;
export function getEnv(name: string, options?: EnvOptions<TextType>): unknown {
  const action = actionOn("read", name);
  checkOptions(action, options);
  const type = options?.type ?? "string";
  checkType(action, type);
  const required = isOther(action, "required", options?.required, false, true);
  const text = host().process?.env?.[name];
  // `process.env` inherits such names as "constructor".
  if (typeof text === "string" && (text !== "" || type === "string")) {
    return typedValue(action, text, type);
  }
  if (!required || options?.default !== undefined) return options?.default;
  throw new TypeError(`Cannot ${action}: it is not set`);
}

/**
 * Sets a variable, as text that {@linkcode getEnv} reads back as the same value.
 *
 * @example
 * ```ts
 * import { getEnv, setEnv } from "@bobbin/kit/io/env";
 * import { assertEquals } from "@std/assert";
 *
 * setEnv("SHOP_OPEN", true);
 * assertEquals(getEnv("SHOP_OPEN", { type: "boolean" }), true);
 * ```
 */
export function setEnv(name: string, value: string | number | bigint | boolean): void {
  const action = actionOn("set", name);
  if (!["string", "number", "bigint", "boolean"].includes(typeof value)) {
    const kinds = "a string, number, bigint or boolean";
    throw new TypeError(`Cannot ${action}: value must be ${kinds}, received ${describe(value)}`);
  }
  const text = toText(value);
  // Node would cut the value short there.
  if (text.includes("\0")) throw new TypeError(`Cannot ${action}: value has a zero character`);
  variables(action)[name] = text;
}

/**
 * Removes a variable, if it is set.
 *
 * @example
 * ```ts
 * import { getEnv, unsetEnv } from "@bobbin/kit/io/env";
 * import { assertEquals } from "@std/assert";
 *
 * unsetEnv("SHOP_OPEN");
 * assertEquals(getEnv("SHOP_OPEN"), undefined);
 * ```
 */
export function unsetEnv(name: string): void {
  delete variables(actionOn("unset", name))[name];
}

/** Checks the name, and words the action for error messages. */
function actionOn(verb: string, name: string): string {
  const action = `${verb} environment variable`;
  checkString(action, "name", name);
  if (name !== "" && !name.includes("=") && !name.includes("\0")) return `${action} ${name}`;
  throw new TypeError(`Cannot ${action}: ${describe(name)} is not a possible name`);
}

function variables(action: string): Record<string, string | undefined> {
  const env = host().process?.env;
  if (env !== undefined) return env;
  throw new DOMException(`Cannot ${action}: this runtime has no environment`, "NotSupportedError");
}
