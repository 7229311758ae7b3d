/**
 * Sets of bit flags, held in a number or a `bigint`.
 *
 * The operators `|` and `&` cut a number to 32 bits; these functions keep all 53. A negative
 * number, such as `1 << 31` or `~0`, stands for its low 32 bits.
 *
 * @example
 * ```ts
 * import { flags } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * enum Access { None = 0, Read = 1, Write = 2, Run = 4 }
 * const access = flags.combine(Access.Read, Access.Run);
 * assertEquals(flags.format(Access, access), "Read | Run");
 * ```
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";
import { enumMembers, findMember, listMembers } from "./_enum_members.ts";
import type { Name, ParseOptions, Value } from "./enums.ts";

/** Any combination of the flags `F`: a `bigint` if they are, and otherwise a number. */
export type Bits<F> = F extends bigint ? bigint : number;

const NUMERAL = /^(?:\d{1,400}|0x[\da-f]{1,400}|0b[01]{1,1600})$/i;

const isInt32 = (value: unknown): value is number =>
  typeof value === "number" && (value | 0) === value;

function toBits(action: string, value: unknown): bigint {
  if (isInt32(value)) return BigInt(value >>> 0);
  const numeric = typeof value === "number" || typeof value === "bigint";
  if (numeric && value >= 0 && (typeof value === "bigint" || Number.isSafeInteger(value))) {
    return BigInt(value);
  }
  throw new (numeric ? RangeError : TypeError)(
    `Cannot ${action}: expected a set of bits, received ${describe(value)}`,
  );
}

/** Gives bits the type of the values they came from, and their sign if those were `1 << 31`. */
function fromBits<F>(bits: bigint, sources: readonly unknown[]): Bits<F> {
  if (sources.some((source) => typeof source === "bigint")) return bits as Bits<F>;
  const signed = bits <= 0xffff_ffffn && sources.some((source) => (source as number) < 0);
  return (signed ? Number(bits) | 0 : Number(bits)) as Bits<F>;
}

/**
 * The set of all the given flags.
 *
 * @example
 * ```ts
 * import { flags } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(flags.combine(1, 2 ** 40), 2 ** 40 + 1);
 * ```
 */
export function combine<F extends number[] | bigint[]>(...all: F): Bits<F[number]> {
  let bits = 0n;
  for (const flag of all) bits |= toBits("combine flags", flag);
  return fromBits(bits, all);
}

/**
 * Whether `set` has every bit of `wanted`. Every set has the empty one.
 *
 * @example
 * ```ts
 * import { flags } from "@bobbin/kit/reflect";
 * import { assert, assertFalse } from "@std/assert";
 *
 * assert(flags.has(0b111, 0b101));
 * assertFalse(flags.has(0b011, 0b101));
 * ```
 */
export function has<F extends number | bigint>(set: F, wanted: Bits<F>): boolean {
  if (isInt32(set) && isInt32(wanted)) return (set & wanted) === wanted;
  return (toBits("test flags", wanted) & ~toBits("test flags", set)) === 0n;
}

/**
 * Whether `set` has at least one bit of `wanted`.
 *
 * @example
 * ```ts
 * import { flags } from "@bobbin/kit/reflect";
 * import { assert } from "@std/assert";
 *
 * assert(flags.hasAny(0b011, 0b101));
 * ```
 */
export function hasAny<F extends number | bigint>(set: F, wanted: Bits<F>): boolean {
  if (isInt32(set) && isInt32(wanted)) return (set & wanted) !== 0;
  return (toBits("test flags", set) & toBits("test flags", wanted)) !== 0n;
}

/**
 * `set` without the bits of `unwanted`.
 *
 * @example
 * ```ts
 * import { flags } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(flags.remove(0b111, 0b010), 0b101);
 * ```
 */
export function remove<F extends number | bigint>(set: F, unwanted: Bits<F>): Bits<F> {
  return fromBits(toBits("remove flags", set) & ~toBits("remove flags", unwanted), [set, unwanted]);
}

/**
 * `set` with the bits of `changed` flipped.
 *
 * @example
 * ```ts
 * import { flags } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(flags.toggle(0b110, 0b011), 0b101);
 * ```
 */
export function toggle<F extends number | bigint>(set: F, changed: Bits<F>): Bits<F> {
  return fromBits(toBits("toggle flags", set) ^ toBits("toggle flags", changed), [set, changed]);
}

/** Covers `set` with members, the widest first, and gives the bits that none of them covers. */
function cover(action: string, type: object, set: unknown): { names: string[]; rest: bigint } {
  const whole = toBits(action, set);
  const members = enumMembers(action, type)
    .map(([name, value]) => ({ name, bits: toBits(action, value) }));
  const width = (bits: bigint) => bits.toString(2).replaceAll("0", "").length;
  const chosen = new Set<object>();
  let rest = whole;
  for (const member of members.toSorted((a, b) => width(b.bits) - width(a.bits))) {
    if ((member.bits & ~whole) !== 0n || (member.bits & rest) === 0n) continue;
    chosen.add(member);
    rest &= ~member.bits;
  }
  return { names: members.filter((member) => chosen.has(member)).map(({ name }) => name), rest };
}

/**
 * The names of the members that make up `set`, in the order of their declaration. A member of
 * several bits stands in for its parts. Bits that no member covers are a `RangeError`.
 *
 * @example
 * ```ts
 * import { flags } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * enum Access { None = 0, Read = 1, Write = 2, Run = 4 }
 * assertEquals(flags.names(Access, 6), ["Write", "Run"]);
 * ```
 */
export function names<E extends object>(type: E, set: Bits<Value<E>>): Name<E>[] {
  const { names, rest } = cover("name flags", type, set);
  if (rest === 0n) return names as Name<E>[];
  throw new RangeError(`Cannot name flags: no member has the bits 0x${rest.toString(16)}`);
}

/**
 * `set` as names joined by ` | `. Bits that no member covers follow in hexadecimal. The empty set
 * is the name of the member that is zero, or `0`.
 *
 * @example
 * ```ts
 * import { flags } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * enum Access { None = 0, Read = 1, Write = 2, Run = 4 }
 * assertEquals(flags.format(Access, 0x13), "Read | Write | 0x10");
 * ```
 */
export function format<E extends object>(type: E, set: Bits<Value<E>>): string {
  const { names, rest } = cover("format flags", type, set);
  if (rest !== 0n) names.push(`0x${rest.toString(16)}`);
  if (names.length > 0) return names.join(" | ");
  const zero = enumMembers("format flags", type).find(([, value]) => value === 0 || value === 0n);
  return zero?.[0] ?? "0";
}

/**
 * Reads names and numerals separated by `|` or `,`. Blank text is the empty set, and an unknown
 * name is a `SyntaxError`.
 *
 * @example
 * ```ts
 * import { flags } from "@bobbin/kit/reflect";
 * import { assertEquals } from "@std/assert";
 *
 * enum Access { None = 0, Read = 1, Write = 2, Run = 4 }
 * assertEquals(flags.parse(Access, "Read | Run"), 5);
 * ```
 */
export function parse<E extends object>(
  type: E,
  text: string,
  { ignoreCase }: ParseOptions = {},
): Bits<Value<E>> {
  const members = enumMembers("parse flags", type);
  if (typeof text !== "string") {
    throw new TypeError(`Cannot parse flags: text must be a string, received ${describe(text)}`);
  }
  let bits = 0n;
  let offset = 0;
  for (const part of text.trim() === "" ? [] : text.split(/[|,]/)) {
    const word = part.trim();
    const member = findMember(members, word, ignoreCase);
    if (!member && !NUMERAL.test(word)) {
      throw new SyntaxError(
        `Cannot parse flags: expected one of ${listMembers(members)} at offset ` +
          `${offset + part.indexOf(word)}, received ${describe(word)}`,
      );
    }
    bits |= member ? toBits("parse flags", member[1]) : BigInt(word);
    offset += part.length + 1;
  }
  const set = fromBits<Value<E>>(bits, members.map(([, value]) => value));
  if (typeof set === "bigint" || Number.isSafeInteger(set)) return set;
  throw new RangeError(`Cannot parse flags: ${describe(text)} needs more than 53 bits`);
}
