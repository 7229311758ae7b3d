import { describe } from "../../_internal/arguments.ts";
import { defineField, isRecord } from "../_own_fields.ts";
import { type Codec, codecOf, define, type Infer, type Pass, type Schema } from "./core.ts";
import { Misfit, misfit } from "./misfit.ts";
import type { Layout } from "./names.ts";
import { dottedEntries } from "./textual.ts";
import { IS_RECORD, type StoredFields } from "../_tree.ts";

const layout = (): Layout => ({ kind: "list" });

/**
 * An array.
 *
 * @example
 * ```ts
 * import { fromJson, schema } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(fromJson(schema.list(schema.i64), "[1, 2]"), [1n, 2n]);
 * ```
 */
export function list<T>(item: Schema<T>): Schema<T[]> {
  const codec = codecOf("describe list", "item", item);
  return define({
    layout,
    read: (node, pass) => pass.items(node, codec, (member) => codec.read(member, pass)),
    write(value, pass) {
      if (!Array.isArray(value)) throw misfit("a list", value);
      return pass.list(value, (member) => codec.write(member, pass));
    },
  });
}

/**
 * An array of a fixed length, with a description for each place.
 *
 * @example
 * ```ts
 * import { fromJson, schema } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(fromJson(schema.tuple([schema.string, schema.u16]), '["a", 80]'), ["a", 80]);
 * ```
 */
export function tuple<const S extends readonly Schema[]>(
  items: S,
): Schema<{ -readonly [I in keyof S]: Infer<S[I]> }> {
  const action = "describe tuple";
  if (!Array.isArray(items)) {
    throw new TypeError(`Cannot ${action}: items must be an array, received ${describe(items)}`);
  }
  return define(tupleCodec(items.map((item) => codecOf(action, "an item", item))) as Codec<never>);
}

function tupleCodec(codecs: Codec[]): Codec<unknown[]> {
  const checkLength = (value: unknown): unknown[] => {
    if (Array.isArray(value) && value.length === codecs.length) return value;
    throw misfit(`a list of ${codecs.length}`, value);
  };
  return {
    layout,
    read: (node, pass) =>
      checkLength(pass.items(node, codecs[0], (item, i) => codecs[i]?.read(item, pass))),
    write: (value, pass) =>
      pass.list(checkLength(value), (item, i) => codecs[i]!.write(item, pass)),
  };
}

/**
 * A `Set`, stored as a list. An item that is repeated counts once.
 *
 * @example
 * ```ts
 * import { fromJson, schema } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(fromJson(schema.set(schema.string), '["a", "b"]'), new Set(["a", "b"]));
 * ```
 */
export function set<T>(item: Schema<T>): Schema<Set<T>> {
  const codec = codecOf("describe set", "item", item);
  return define({
    layout,
    read: (node, pass) =>
      new Set(
        pass.items(node instanceof Set ? [...node] : node, codec, (one) => codec.read(one, pass)),
      ),
    write(value, pass) {
      if (!(value instanceof Set)) throw misfit("a Set", value);
      return pass.list(value, (member) => codec.write(member, pass));
    },
  });
}

/**
 * A `Map` with any kind of key, stored as a list of pairs. A key that is repeated is an error.
 *
 * @example
 * ```ts
 * import { fromJson, schema } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const Names = schema.map(schema.int, schema.string);
 * assertEquals(fromJson(Names, '[[1, "one"]]'), new Map([[1, "one"]]));
 * ```
 */
export function map<K, V>(key: Schema<K>, value: Schema<V>): Schema<Map<K, V>> {
  const action = "describe map";
  const pair = tupleCodec([codecOf(action, "key", key), codecOf(action, "value", value)]);
  return define({
    layout,
    read(node, pass) {
      const result = new Map<K, V>();
      pass.items(node instanceof Map ? [...node] : node, pair, (entry) => {
        const [key, value] = pair.read(entry, pass) as [K, V];
        if (result.has(key)) throw new Misfit("a new key", `${describe(key)} again`);
        result.set(key, value);
      });
      return result;
    },
    write(entries, pass) {
      if (!(entries instanceof Map)) throw misfit("a Map", entries);
      return pass.list(entries, (entry) => pair.write(entry, pass));
    },
  });
}

/**
 * A plain object with any keys, whose values are all of one description.
 *
 * @example
 * ```ts
 * import { fromKeyValues, schema } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(fromKeyValues(schema.record(schema.u16), "web = 80"), { web: 80 });
 * ```
 */
export function record<T>(value: Schema<T>): Schema<Record<string, T>> {
  const codec = codecOf("describe record", "value", value);
  return define({
    layout: () => ({ kind: "record", value: codec }),
    read(node, pass) {
      const fields = pass.fields(node);
      return pass.inside(fields, () => readRecord(fields, codec, pass));
    },
    write(fields, pass) {
      if (!isRecord(fields)) throw misfit("an object", fields);
      return pass.inside(fields, () => {
        const tree: StoredFields = pass.medium === "xml" ? { [IS_RECORD]: true } : {};
        for (const [key, member] of Object.entries(fields)) {
          defineField(tree, key, pass.at(key, () => codec.write(member, pass)));
        }
        return tree;
      });
    },
  });
}

function readRecord<T>(
  fields: Record<string, unknown>,
  codec: Codec<T>,
  pass: Pass,
): Record<string, T> {
  const result: Record<string, T> = {};
  for (const key of Object.keys(fields)) {
    if (pass.medium === "key-values") {
      const entries = dottedEntries(
        key,
        fields[key],
        pass.routeOf(fields, key),
        codec.layout?.(),
        pass,
      );
      for (const [name, member, route] of entries) {
        const read = () => {
          if (Object.hasOwn(result, name)) throw new Misfit("a new key", `${describe(name)} again`);
          return codec.read(member, pass);
        };
        defineField(result, name, pass.at(name, read, () => route));
      }
    } else defineField(result, key, pass.at(key, () => codec.read(fields[key], pass), fields));
    if (pass.ownsTree) defineField(fields, key, 0);
  }
  return result;
}
