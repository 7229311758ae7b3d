import { describe } from "../../_internal/arguments.ts";
import { heldBytes } from "../../_internal/held_bytes.ts";
import { Mismatch, read, type TextTypeName } from "../../string/_conversion.ts";
import { toText } from "../../string/convert.ts";
import { decodeBase64, encodeBase64 } from "../../io/base64.ts";
import { enumMembers } from "../_enum_members.ts";
import { parseIsoDate } from "../_iso_date.ts";
import { consumeJsonForm, toJsonForm } from "../_json_form.ts";
import { defineField, isRecord } from "../_own_fields.ts";
import { withoutType } from "../_tree.ts";
import { type Codec, define, type Pass, type Schema } from "./core.ts";
import { guarded, misfit } from "./misfit.ts";
import { deserialize } from "../serialize.ts";

/** In key-value text a bare `null` is null only where a null is allowed. */
function textOf(node: unknown, pass: Pass): unknown {
  return node === null && pass.medium === "key-values" ? "null" : withoutType(node);
}

/** A value that is not free text, without the backticks that a `.env` file may quote it with. */
function tokenOf(node: unknown, pass: Pass): unknown {
  return pass.medium === "key-values" && typeof node === "string"
    ? node.replace(/^`(.*)`$/, "$1")
    : withoutType(node);
}

/** A description whose stored form is such a token. */
function token<T>({ read, write }: Codec<T>): Schema<T> {
  return define({ read: (node, pass) => read(tokenOf(node, pass), pass), write });
}

function convert<T>(text: string, type: TextTypeName, found: unknown): T {
  const value = read(text, type);
  if (value instanceof Mismatch) throw misfit(value.expected, found);
  return value as T;
}

function checkText(value: unknown): string {
  if (typeof value === "string") return value;
  throw misfit("a string", value);
}

function checkBoolean(value: unknown): boolean {
  if (typeof value === "boolean") return value;
  throw misfit("true or false", value);
}

/** Any string, kept exactly. */
export const string: Schema<string> = /* @__PURE__ */ define({
  read: (node, pass) => checkText(textOf(node, pass)),
  write: checkText,
});

/** `true` or `false`. XML and key-value text may also say `yes`, `on`, `1`, `no`, `off` or `0`. */
export const boolean: Schema<boolean> = /* @__PURE__ */ token({
  read: (node, pass) =>
    pass.textual && typeof node === "string" ? convert(node, "boolean", node) : checkBoolean(node),
  write: checkBoolean,
});

/** Any number, with `NaN`, the infinities and -0. */
export const number: Schema<number> = /* @__PURE__ */ token({
  read(node, pass) {
    if (typeof node === "number") return node;
    const isText = typeof node === "string" && (pass.textual || /^(?:NaN|-?Infinity)$/.test(node));
    if (isText || (typeof node === "bigint" && pass.medium !== "memory")) {
      return convert<number>(String(node), "float", node);
    }
    throw misfit("a number", node);
  },
  write(value) {
    if (typeof value !== "number") throw misfit("a number", value);
    return Number.isFinite(value) ? value : String(value);
  },
});

function small(width: TextTypeName): Schema<number> {
  const check = (value: unknown): number => {
    if (!Number.isInteger(value)) throw misfit("an integer", value);
    return convert(String(BigInt(value as number)), width, value);
  };
  return token({
    read: (node, pass) =>
      (pass.textual && typeof node === "string") ||
        (typeof node === "bigint" && pass.medium !== "memory")
        ? convert(String(node), width, node)
        : check(node),
    write: check,
  });
}

function large(width: TextTypeName): Schema<bigint> {
  return token({
    read(node) {
      if (typeof node === "string" || typeof node === "bigint" || Number.isSafeInteger(node)) {
        return convert<bigint>(String(node), width, node);
      }
      throw misfit(Number.isInteger(node) ? "an integer with all its digits" : "an integer", node);
    },
    write(value) {
      if (typeof value !== "bigint") throw misfit("a bigint", value);
      return String(convert(String(value), width, value));
    },
  });
}

/** A safe integer: one that a `number` holds exactly. */
export const int: Schema<number> = /* @__PURE__ */ small("int");
/** An integer from 0 to 255. */
export const u8: Schema<number> = /* @__PURE__ */ small("u8");
/** An integer from -128 to 127. */
export const i8: Schema<number> = /* @__PURE__ */ small("i8");
/** An integer from 0 to 65,535. */
export const u16: Schema<number> = /* @__PURE__ */ small("u16");
/** An integer from -32,768 to 32,767. */
export const i16: Schema<number> = /* @__PURE__ */ small("i16");
/** An unsigned 32-bit integer. */
export const u32: Schema<number> = /* @__PURE__ */ small("u32");
/** A signed 32-bit integer. */
export const i32: Schema<number> = /* @__PURE__ */ small("i32");
/** An unsigned 64-bit integer. JSON has it in quotes, and is read exactly without them too. */
export const u64: Schema<bigint> = /* @__PURE__ */ large("u64");
/** A signed 64-bit integer. JSON has it in quotes, and is read exactly without them too. */
export const i64: Schema<bigint> = /* @__PURE__ */ large("i64");
/** An integer of up to 100,000 digits, written as {@linkcode i64} is. */
export const bigint: Schema<bigint> = /* @__PURE__ */ large("bigint");

function checkDate(value: unknown): Date {
  if (value instanceof Date && !Number.isNaN(value.getTime())) return value;
  throw misfit("an ISO 8601 day, or a time with its zone", value);
}

/**
 * A valid `Date`, as ISO 8601. A day alone is read as midnight UTC; a time needs its zone. The
 * timestamps of Python, Go and Postgres are read too, as the millisecond that they fall in.
 */
export const date: Schema<Date> = /* @__PURE__ */ token({
  read: (node) => checkDate(typeof node === "string" ? parseIsoDate(node.trim()) ?? node : node),
  write(value) {
    if (!(value instanceof Date)) throw misfit("a Date", value);
    return checkDate(value).toISOString();
  },
});

/** A `Uint8Array`, as base64. */
export const bytes: Schema<Uint8Array> = /* @__PURE__ */ token({
  read(node) {
    if (node instanceof Uint8Array) return node;
    try {
      return decodeBase64(checkText(node).replace(/\s+/g, ""));
    } catch {
      throw misfit("base64", node);
    }
  },
  write(value) {
    const held = value instanceof Uint8Array ? value : heldBytes(value);
    if (held !== undefined) return encodeBase64(held);
    throw misfit("a Uint8Array", value);
  },
});

/** Whatever `serialize` can write. XML and key-value text hold its JSON as a string. */
export const data: Schema<unknown> = /* @__PURE__ */ define({
  read(node, pass) {
    if (pass.medium === "memory" || node === undefined) return node;
    const form = pass.textual ? checkText(textOf(node, pass)) : withDoubles(node, pass.ownsTree);
    return guarded(
      "deserialize",
      () => pass.textual ? deserialize(form as string) : consumeJsonForm(form),
    );
  },
  write(value, pass) {
    const form = guarded("serialize", () => toJsonForm(value));
    return pass.textual ? JSON.stringify(form) : pass.verbatim(form);
  },
});

/**
 * In the form of `serialize`, a bare integer is a `number` however large it is. The result is a copy
 * unless `inPlace`, which saves holding a large tree twice.
 */
function withDoubles(node: unknown, inPlace: boolean): unknown {
  if (Array.isArray(node)) {
    const items = inPlace ? node : node.slice();
    for (let at = 0; at < items.length; at++) items[at] = withDoubles(items[at], inPlace);
    return items;
  }
  if (!isRecord(node)) return typeof node === "bigint" ? Number(node) : node;
  const fields = inPlace ? node : {};
  for (const key of Object.keys(node)) defineField(fields, key, withDoubles(node[key], inPlace));
  return fields;
}

/**
 * One of a list of values, or a member of an enum or `as const` object, which is stored by name.
 *
 * @example
 * ```ts
 * import { fromJson, schema, toJson } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * const theme: "dark" | "light" = fromJson(schema.oneOf(["dark", "light"]), '"dark"');
 * assertEquals(theme, "dark");
 * const Level = { Low: 1, High: 2 } as const;
 * assertEquals(toJson(schema.oneOf(Level), Level.High, { indent: 0 }), '"High"');
 * ```
 */
export function oneOf<const T extends string | number | boolean>(values: readonly T[]): Schema<T>;
/** A member of an enum or `as const` object, which is stored by name. */
export function oneOf<
  const E extends Readonly<Record<string, string | number | ((...args: never) => unknown)>>,
>(members: E): Schema<Extract<E[Exclude<keyof E, number>], string | number>>;
export function oneOf(choices: object): Schema {
  const members: [stored: string | number | boolean, value: unknown][] = Array.isArray(choices)
    ? choices.map((value) => [value, value])
    : enumMembers("describe choice", choices);
  const usable = members.length > 0 &&
    members.every(([, value]) =>
      typeof value === "string" || typeof value === "boolean" || Number.isFinite(value)
    );
  if (!usable || new Set(members.map(([stored]) => toText(stored))).size < members.length) {
    throw new TypeError(
      "Cannot describe choice: expected an enum, or a list of strings, finite numbers and " +
        `booleans that differ as text, received ${describe(choices)}`,
    );
  }
  const listed = (side: 0 | 1) =>
    `one of ${members.map((pair) => describe(pair[side])).join(", ")}`;
  const holding = (value: unknown) => members.find((pair) => pair[1] === value);
  return define({
    read(node, pass) {
      const text = pass.textual ? textOf(node, pass) : undefined;
      const named = (name: string) => members.find(([stored]) => toText(stored) === name);
      const member = typeof text === "string"
        ? named(text) ?? named(tokenOf(text.trim(), pass) as string)
        : (pass.medium === "memory" ? holding(node) : undefined) ??
          members.find(([stored]) => stored === (typeof node === "bigint" ? Number(node) : node));
      if (member === undefined) throw misfit(listed(0), node);
      return member[1];
    },
    write(value) {
      const member = holding(value);
      if (member === undefined) throw misfit(listed(1), value);
      return member[0];
    },
  });
}
