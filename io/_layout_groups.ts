// Formats that put other formats in a row, or choose between them.

import { describe } from "../_internal/arguments.ts";
import { DEFINE } from "./_layout.ts";
import { checkIn, rangeOf } from "./_layout_numbers.ts";
import { scalar } from "./_scalars.ts";
import { counted, Fault, type Format, type Output, unfit, within } from "./_wire.ts";

type Extent = Pick<Format, "minSize" | "maxSize" | "greedy">;

/** Throws if something would have to follow a format that takes all that is left. */
export function checkFollowable(format: Format): void {
  if (!format.greedy) return;
  throw new TypeError(`Cannot ${DEFINE}: nothing can follow rest(), unless it is inside sized()`);
}

function inARow(parts: Format[]): Extent {
  parts.slice(0, -1).forEach(checkFollowable);
  return {
    minSize: parts.reduce((sum, part) => sum + part.minSize, 0),
    maxSize: parts.reduce((sum, part) => sum + part.maxSize, 0),
    greedy: parts.at(-1)?.greedy,
  };
}

/** The entries of an object whose order of keys is the order of bytes. */
export function orderedEntries<T>(name: string, object: Record<string, T>): [string, T][] {
  if (typeof object !== "object" || object === null || Array.isArray(object)) {
    throw new TypeError(
      `Cannot ${DEFINE}: ${name} must be an object, received ${describe(object)}`,
    );
  }
  const entries = Object.entries(object);
  for (const [key] of entries) {
    // JavaScript moves keys that are integers to the front.
    if (/^(?:0|[1-9]\d*|__proto__)$/.test(key)) {
      throw new TypeError(
        `Cannot ${DEFINE}: ${describe(key)} cannot be the name of one of its ${name}`,
      );
    }
  }
  return entries;
}

function checkObject(output: Output, value: unknown): asserts value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) throw unfit(output, "an object", value);
}

/** Returns `value` if it is an array or a typed array. */
export function itemsOf(output: Output, value: unknown): ArrayLike<unknown> {
  if (Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value)) {
    return value as ArrayLike<unknown>;
  }
  throw unfit(output, "an array", value);
}

/** The fault of an array, string or run of bytes that has the wrong length. */
export function wrongLength(output: Output, expected: string, length: number): Fault {
  return unfit(output, expected, length, RangeError);
}

export function tuple(parts: Format[]): Format<unknown[]> {
  return {
    ...inARow(parts),
    read(input, little) {
      const values: unknown[] = [];
      try {
        for (const part of parts) values.push(part.read(input, little));
      } catch (thrown) {
        throw within(thrown, values.length);
      }
      return values;
    },
    write(output, value, little) {
      const values = itemsOf(output, value);
      if (values.length !== parts.length) {
        throw wrongLength(output, counted(parts.length, "item"), values.length);
      }
      let i = 0;
      try {
        for (; i < parts.length; i++) parts[i]!.write(output, values[i], little);
      } catch (thrown) {
        throw within(thrown, i);
      }
    },
  };
}

export function struct(names: string[], parts: Format[]): Format<object> {
  // Copying an object that has every key is faster than adding the keys one by one.
  const blank: Record<string, unknown> = Object.fromEntries(names.map((name) => [name, undefined]));
  return {
    ...inARow(parts),
    read(input, little) {
      const object = { ...blank };
      let i = 0;
      try {
        for (; i < parts.length; i++) object[names[i]!] = parts[i]!.read(input, little);
      } catch (thrown) {
        throw within(thrown, names[i]!);
      }
      return object;
    },
    write(output, value, little) {
      checkObject(output, value);
      let i = 0;
      try {
        for (; i < parts.length; i++) parts[i]!.write(output, value[names[i]!], little);
      } catch (thrown) {
        throw within(thrown, names[i]!);
      }
    },
  };
}

export function unit(): Format<undefined> {
  return {
    minSize: 0,
    maxSize: 0,
    vacant: true,
    read: () => undefined,
    write(output, value) {
      if (value !== undefined && value !== null) throw unfit(output, "no value", value);
    },
  };
}

export function optional<T>(base: Format<T>): Format<T | undefined> {
  if (base.vacant) {
    throw new TypeError(
      `Cannot ${DEFINE}: an optional of this would have two kinds of nothing; use variant()`,
    );
  }
  const present = scalar(DEFINE, "bool");
  return {
    minSize: 1,
    maxSize: 1 + base.maxSize,
    greedy: base.greedy,
    vacant: true,
    read: (input, little) => present.read(input, little) ? base.read(input, little) : undefined,
    write(output, value, little) {
      const isThere = value !== undefined && value !== null;
      present.write(output, isThere, little);
      if (isThere) base.write(output, value, little);
    },
  };
}

/** One of the things that a choice can be: its tag on the wire, and its label in a value. */
export interface Alternative {
  tag: number | bigint;
  label: string | number;
  format: Format;
}

/** A tag, then the alternative that it names. The value is `{ [labelKey]: …, [valueKey]: … }`. */
export function choice(
  tag: Format,
  alternatives: Alternative[],
  labelKey: string,
  valueKey: string,
): Format<object> {
  if (alternatives.length === 0) {
    throw new RangeError(`Cannot ${DEFINE}: there is nothing to choose from`);
  }
  const range = rangeOf(tag, "id");
  const byTag = new Map<unknown, Alternative>();
  for (const each of alternatives) {
    checkIn(range, `the id of ${each.label}`, each.tag);
    if (byTag.has(each.tag)) throw new RangeError(`Cannot ${DEFINE}: id ${each.tag} is used twice`);
    byTag.set(each.tag, each);
  }
  const byLabel = new Map<unknown, Alternative>(alternatives.map((each) => [each.label, each]));
  const formats = alternatives.map(({ format }) => format);
  const blank: Record<string, unknown> = { [labelKey]: undefined, [valueKey]: undefined };
  return {
    minSize: tag.minSize + Math.min(...formats.map(({ minSize }) => minSize)),
    maxSize: tag.maxSize + Math.max(...formats.map(({ maxSize }) => maxSize)),
    greedy: formats.some(({ greedy }) => greedy),
    read(input, little) {
      const { at } = input;
      const found = tag.read(input, little);
      const chosen = byTag.get(found);
      if (chosen === undefined) throw new Fault(`no alternative has the id ${found}`, at);
      const object = { ...blank };
      object[labelKey] = chosen.label;
      try {
        object[valueKey] = chosen.format.read(input, little);
      } catch (thrown) {
        throw within(thrown, valueKey);
      }
      return object;
    },
    write(output, value, little) {
      checkObject(output, value);
      const label = value[labelKey];
      const chosen = byLabel.get(label);
      if (chosen === undefined) {
        throw within(unfit(output, `one of ${[...byLabel.keys()].join(", ")}`, label), labelKey);
      }
      tag.write(output, chosen.tag, little);
      try {
        chosen.format.write(output, value[valueKey], little);
      } catch (thrown) {
        throw within(thrown, valueKey);
      }
    },
  };
}
