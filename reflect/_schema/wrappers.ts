import { checkFunction } from "../../_internal/arguments.ts";
import { checked, type Codec, codecOf, define, Pass, type Schema } from "./core.ts";
import { guarded, Misfit, misfit } from "./misfit.ts";
import type { StoredValue } from "../_tree.ts";

/** Whether `codec` has a use of its own for null. */
function takesNull(codec: Codec): boolean {
  try {
    return checked(codec, null) === null;
  } catch (thrown) {
    if (thrown instanceof Misfit) return false;
    throw thrown;
  }
}

/**
 * A value or `undefined`. As a field it may be left out; in a collection it is stored as null.
 *
 * @example
 * ```ts
 * import { fromJson, schema } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(fromJson(schema.object({ note: schema.optional(schema.string) }), "{}"), {});
 * ```
 */
export function optional<T>(inner: Schema<T>): Schema<T | undefined> {
  const codec = codecOf("describe optional value", "inner", inner);
  return define({
    layout: codec.layout,
    optional: true,
    missing: () => undefined,
    read(node, pass, current) {
      if (node === undefined || (node === null && !takesNull(codec))) return undefined;
      return codec.read(node, pass, current);
    },
    write(value, pass) {
      const tree = value === undefined ? null : codec.write(value, pass);
      // A stored null must have one meaning: this `undefined`, or what `inner` makes of it.
      if (tree !== null || takesNull(codec) === (value !== undefined)) return tree;
      throw value === undefined
        ? misfit("a value or null, since only a field can be left out", value)
        : misfit("a value that is not stored as null, which stands for undefined", value);
    },
  });
}

/**
 * A value or `null`.
 *
 * @example
 * ```ts
 * import { fromJson, schema } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(fromJson(schema.list(schema.nullable(schema.int)), "[1, null]"), [1, null]);
 * ```
 */
export function nullable<T>(inner: Schema<T>): Schema<T | null> {
  const codec = codecOf("describe nullable value", "inner", inner);
  return define({
    layout: codec.layout,
    optional: codec.optional,
    missing: codec.missing,
    read: (node, pass, current) => node === null ? null : codec.read(node, pass, current),
    write(value, pass) {
      if (value === null) return null;
      const tree = codec.write(value, pass);
      if (tree === null) throw misfit("a value or null, since only a field can be left out", value);
      return tree;
    },
  });
}

/**
 * A field that has a value when it is left out. Each read gets its own copy of `fallback`; a
 * function is called each time.
 *
 * @example
 * ```ts
 * import { fromJson, schema } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const Server = schema.object({ port: schema.withDefault(schema.u16, 80) });
 * assertEquals(fromJson(Server, "{}"), { port: 80 });
 * ```
 */
export function withDefault<T>(
  inner: Schema<T>,
  fallback: NoInfer<T> | (() => NoInfer<T>),
): Schema<T> {
  const action = "describe default";
  const codec = codecOf(action, "inner", inner);
  const { read, write, layout } = codec;
  if (typeof fallback === "function") {
    const missing = () => {
      const value = guarded("the default's function", fallback as () => T);
      checked(codec, value);
      return value;
    };
    return define({ read, write, layout, missing });
  }
  let tree: StoredValue;
  try {
    tree = checked(codec, fallback);
  } catch (thrown) {
    throw thrown instanceof Misfit ? thrown.toError(action) : thrown;
  }
  // A hook may change the tree that it is given.
  return define({
    read,
    write,
    layout,
    missing: () => read(structuredClone(tree), new Pass("json")),
  });
}

/**
 * A description that is made on first use, so that it can refer to itself. To let such a field be
 * left out, put `optional` or `withDefault` outside `lazy`.
 *
 * @example
 * ```ts
 * import { fromJson, schema } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * type Menu = { items: Menu[] };
 * const Menu: schema.Schema<Menu> = schema.object({ items: schema.list(schema.lazy(() => Menu)) });
 * assertEquals(fromJson(Menu, '{"items": [{"items": []}]}').items.length, 1);
 * ```
 */
export function lazy<T>(get: () => Schema<T>): Schema<T> {
  const action = "describe lazy value";
  checkFunction(action, "get", get);
  let codec: Codec<T> | undefined;
  const resolve = () => codec ??= codecOf(action, "the result of get", get());
  return define({
    layout: () => resolve().layout?.(),
    read: (node, pass, current) => resolve().read(node, pass, current),
    write: (value, pass) => resolve().write(value, pass),
  });
}

/** How a value of your own type becomes one that is already described, and back. */
export interface Conversion<T, Stored> {
  /** Whether a value is of your type. */
  is(value: unknown): boolean;
  /** Gives what to store. */
  write(value: T): Stored;
  /** Gives the value back, or throws to refuse what was stored. */
  read(stored: Stored): T;
}

/**
 * A value of your own type, stored as another.
 *
 * @example
 * ```ts
 * import { fromJson, schema } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const Address = schema.custom(schema.string, {
 *   is: (value) => value instanceof URL,
 *   read: (text) => new URL(text),
 *   write: (url) => url.href,
 * });
 * assertEquals(fromJson(Address, '"file:///notes.txt"').pathname, "/notes.txt");
 * ```
 */
export function custom<T, Stored>(
  stored: Schema<Stored>,
  conversion: Conversion<T, Stored>,
): Schema<T> {
  const action = "describe custom value";
  const codec = codecOf(action, "stored", stored);
  for (const name of ["is", "write", "read"] as const) {
    checkFunction(action, name, conversion?.[name]);
  }
  const is = (value: unknown) => guarded("is()", () => conversion.is(value));
  const write: Codec["write"] = (value, pass) => {
    if (!is(value)) throw misfit("a value that is() accepts", value);
    return codec.write(guarded("write()", () => conversion.write(value as T)), pass);
  };
  return define({
    layout: codec.layout,
    write,
    read(node, pass) {
      if (pass.medium === "memory" && is(node)) return node as T;
      const value = codec.read(node, pass);
      return guarded("read()", () => conversion.read(value));
    },
  });
}
