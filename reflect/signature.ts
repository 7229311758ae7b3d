/**
 * Reads a function's name and parameters from its source.
 *
 * @module
 */
import { checkFunction } from "../_internal/arguments.ts";
import { type Token, tokenize } from "./_source_tokens.ts";

/** One parameter of a function. */
export interface ParameterInfo {
  /** Its name, or `undefined` if it is destructured. */
  readonly name: string | undefined;
  /** Whether it has a default value. A `?` in TypeScript leaves no trace while running. */
  readonly hasDefault: boolean;
  /** Whether it takes all remaining arguments. */
  readonly rest: boolean;
}

/** What a function's source says of how to call it. */
export interface FunctionSignature {
  /** Its name, or `""`. */
  readonly name: string;
  /** Whether it was declared with `class`. */
  readonly isClass: boolean;
  /** Whether it was declared `async`. */
  readonly isAsync: boolean;
  /** Whether it was declared with `*`. */
  readonly isGenerator: boolean;
  /** Its parameters, or `undefined` if it has no source: a built-in, bound or proxied function. */
  readonly parameters: readonly ParameterInfo[] | undefined;
}

const NATIVE = /^function[^(]*\([^)]*\)\s*\{\s*\[native code\]\s*\}\s*$/;

function readParameters(list: Token[]): ParameterInfo[] {
  const parts: Token[][] = [[]];
  for (const token of list) {
    if (token.text === ",") parts.push([]);
    else parts.at(-1)!.push(token);
  }
  return parts.filter((part) => part.length > 0).map((part) => {
    const rest = part[0]!.text === "...";
    const target = part[rest ? 1 : 0]!;
    return {
      name: target.inside ? undefined : target.text,
      hasDefault: part[1]?.text === "=",
      rest,
    };
  });
}

function constructorList(body: Token[]): Token[] | undefined {
  const at = body.findIndex(({ text }, i) =>
    /^(["']?)constructor\1$/.test(text) && body[i + 1]?.text === "(" && body[i + 2]?.text === "{" &&
    !/^(?:static|function|async|get|set|\*)$/.test(body[i - 1]?.text ?? "")
  );
  return at < 0 ? undefined : body[at + 1]!.inside;
}

function readSource(fn: object): Pick<FunctionSignature, "isClass" | "parameters"> {
  const source = Function.prototype.toString.call(fn);
  if (NATIVE.test(source)) return { isClass: false, parameters: undefined };
  const tokens = tokenize(source);
  // A method may be named `class`.
  if (tokens[0]?.text === "class" && tokens[1]?.text !== "(") {
    const list = constructorList(tokens.at(-1)!.inside ?? []);
    if (list) return { isClass: true, parameters: readParameters(list) };
    const parent = Object.getPrototypeOf(fn);
    const parameters = parent === Function.prototype ? [] : readSource(parent).parameters;
    return { isClass: true, parameters };
  }
  const at = tokens.findIndex(({ text }) => text === "(" || text === "=>");
  return { isClass: false, parameters: readParameters(tokens[at]?.inside ?? [tokens[at - 1]!]) };
}

/**
 * Reads the signature of a function, or of a class's constructor, from its source. A minifier
 * renames parameters. For their types there are `Parameters<F>` and `ReturnType<F>`.
 *
 * @example
 * ```ts
 * import { signatureOf } from "@bobbin/kit/reflect/signature";
 * import { assertEquals } from "@std/assert";
 *
 * const { parameters } = signatureOf((text: string, times = 2) => text.repeat(times));
 * assertEquals(parameters, [
 *   { name: "text", hasDefault: false, rest: false },
 *   { name: "times", hasDefault: true, rest: false },
 * ]);
 * ```
 */
export function signatureOf(
  fn: ((...args: never) => unknown) | (abstract new (...args: never) => unknown),
): FunctionSignature {
  checkFunction("read signature", "fn", fn);
  const kind = Object.prototype.toString.call(fn);
  return {
    name: typeof fn.name === "string" ? fn.name : "",
    isAsync: kind.startsWith("[object Async"),
    isGenerator: kind.endsWith("GeneratorFunction]"),
    ...readSource(fn),
  };
}
