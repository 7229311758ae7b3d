import {
  badText,
  checkTimeText,
  DAY,
  decimal,
  divideRounded,
  HOUR,
  MILLISECOND,
  MINUTE,
  SECOND,
} from "./_nanoseconds.ts";

const ACTION = "parse duration";

/** Both the micro sign and the Greek letter are in use. */
const UNITS: Record<string, bigint> = {
  ns: 1n,
  us: 1000n,
  "µs": 1000n,
  "μs": 1000n,
  ms: MILLISECOND,
  s: SECOND,
  m: MINUTE,
  h: HOUR,
  d: DAY,
};

/** ISO 8601's letters in the order they must come, before and after the `T`. */
const DATE_UNITS = [["W", 604_800_000_000_000n], ["D", DAY]] as const;
const TIME_UNITS = [["H", HOUR], ["M", MINUTE], ["S", SECOND]] as const;

/** The nanoseconds of "1h 30m", "1.5s" or "PT1H30M". */
export function parseDuration(text: string): bigint {
  checkTimeText(ACTION, text);
  let at = 0;
  const take = (pattern: RegExp) => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match !== null) at = pattern.lastIndex;
    return match;
  };
  const fail = (expected: string) => badText(ACTION, text, at, expected);
  const amount = ([, whole, decimals = ""]: RegExpExecArray, unit: bigint) =>
    divideRounded(BigInt(whole! + decimals) * unit, 10n ** BigInt(decimals.length));
  const isoParts = (units: readonly (readonly [string, bigint])[]) =>
    units.flatMap(([letter, unit]) => {
      const match = take(new RegExp(`(\\d+)(?:[.,](\\d+))?${letter}`, "iy"));
      return match === null ? [] : [amount(match, unit)];
    });

  const sign = take(/\s*([+-]?)/y)![1] === "-" ? -1n : 1n;
  const parts: bigint[] = [];
  if (take(/P/iy)) {
    parts.push(...isoParts(DATE_UNITS));
    const hasTime = take(/T/iy) !== null;
    const time = hasTime ? isoParts(TIME_UNITS) : [];
    if (hasTime && time.length === 0) throw fail("hours, minutes or seconds");
    if (parts.push(...time) === 0) throw fail("weeks, days or T (years and months vary in length)");
    if (!take(/\s*$/y)) throw fail("the end");
  } else {
    do {
      const number = take(/(?=\.?\d)(\d*)(?:\.(\d+))?\s*/y);
      if (number === null) throw fail("a number");
      const unit = take(/([nuµμm]?s|[mhd])(?!\p{L})\s*/uy);
      if (unit === null) throw fail("a unit (d, h, m, s, ms, us or ns)");
      parts.push(amount(number, UNITS[unit[1]!]!));
    } while (at < text.length);
  }
  return sign * parts.reduce((sum, part) => sum + part);
}

/** As in "1h 30m 0.5s" and "250µs". Nothing is rounded. */
export function formatDuration(nanoseconds: bigint): string {
  if (nanoseconds < 0n) return `-${formatDuration(-nanoseconds)}`;
  if (nanoseconds === 0n || nanoseconds >= SECOND) return clockParts(nanoseconds).join(" ");
  const unit = nanoseconds >= MILLISECOND ? "ms" : nanoseconds >= 1000n ? "µs" : "ns";
  return decimal(nanoseconds, UNITS[unit]!) + unit;
}

/** As in "PT1H30M0.5S". It has no days, which readers may take for calendar days. */
export function formatIsoDuration(nanoseconds: bigint): string {
  if (nanoseconds < 0n) return `-${formatIsoDuration(-nanoseconds)}`;
  return `PT${clockParts(nanoseconds).join("").toUpperCase()}`;
}

function clockParts(nanoseconds: bigint): string[] {
  const parts = [
    `${nanoseconds / HOUR}h`,
    `${nanoseconds % HOUR / MINUTE}m`,
    `${decimal(nanoseconds % MINUTE, SECOND)}s`,
  ].filter((part) => !/^0\D$/.test(part));
  return parts.length > 0 ? parts : ["0s"];
}
