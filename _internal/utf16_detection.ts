// Telling UTF-16 from text of one byte a letter, here called narrow. Any two letters of ASCII are
// also a valid unit of UTF-16, mostly a Chinese character, so a wrong guess raises no error.
import { surveyUtf8 } from "./utf8_survey.ts";

/** UTF-16 that has no byte-order mark has a zero byte, and no control code, in this many bytes. */
export const SAMPLE = 4096;

const LF = 0x0a;
const CR = 0x0d;
const ELLIPSIS = 0x2026;

/** The control codes that narrow text often has: tab, line ends, and the escape of a colour. */
const USUAL = [0x09, LF, CR, 0x1b];

/**
 * Where real UTF-16 has many units that are also two bytes of narrow text: the alphabets and the
 * scripts of India, numerals and box drawing, the brackets of Chinese and Japanese, kana, and the
 * single letters of Korean.
 */
const COMMON = [[0, 0x2000], [0x2100, 0x2800], [0x3000, 0x3020], [0x3041, 0x3100], [
  0x3131,
  0x3164,
]] as const;

/** UTF-16 that was decoded as narrow: a line end, alone or after two letters, or eight letters. */
const WIDE = /\r\0\n\0|\0\r\0\n|(?:[^\0]\0){2}[\r\n]\0|(?:\0[^\0]){2}\0\n|(?:[^\0]\0){8}/;

export type Utf16 = "utf-16le" | "utf-16be";

/** Whether text has no use for this code. Bell to return, end-of-file and escape have one. */
export function isControl(code: number): boolean {
  return code < 0x20 && (code < 0x07 || code > 0x0d) && code !== 0x1a && code !== 0x1b;
}

/** The byte order, if a mark gives it or the text as a whole is evidently UTF-16. */
export function utf16Order(bytes: Uint8Array): Utf16 | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  if (!bytes.subarray(0, SAMPLE).includes(0) || bytes.length === 3) return undefined;
  const little = latinUnits(bytes, 1);
  const big = latinUnits(bytes, 0);
  if (little === big) return undefined;
  const latin = Math.max(little, big);
  const mostlyLatin = latin * 2 >= bytes.length >> 1;
  // Narrow text with a stray zero byte beside a blank gets this far too.
  if (!mostlyLatin && narrowVotes(bytes, little > big ? 1 : 0, 4) >= latin + 3) return undefined;
  return little > big ? "utf-16le" : "utf-16be";
}

function unitAt(bytes: Uint8Array, at: number, high: number): number {
  return bytes[at + high]! << 8 | bytes[at + 1 - high]!;
}

/** How many units are Latin-1 when byte `high` of each is the upper one; 0 if that is not text. */
function latinUnits(bytes: Uint8Array, high: number): number {
  let latin = 0;
  let alphabetic = 0;
  let blanks = 0;
  for (let at = 0; at + 1 < bytes.length; at += 2) {
    const unit = unitAt(bytes, at, high);
    if (at < SAMPLE && isControl(unit)) return 0;
    if (unit < 0x100) latin++;
    if (unit < 0x2000) alphabetic++;
    if (unit === 0x20 || unit === LF || unit === CR) blanks++;
  }
  // Chinese and Japanese have few small units, but they still have lines.
  return alphabetic * 2 > bytes.length >> 1 || blanks > 0 ? latin : 0;
}

/**
 * How much better the bytes read as narrow text than as UTF-16. About three in four Chinese
 * characters have a byte that UTF-8 would not, and each such unit takes `penalty` votes away.
 */
function narrowVotes(bytes: Uint8Array, high: number, penalty: number): number {
  const { invalid, meant } = surveyUtf8(bytes);
  const isUtf8 = invalid === 0 && meant > 0;
  const isAlien = (byte: number) => byte >= 0x80 ? !isUtf8 : byte < 0x20 && !USUAL.includes(byte);
  let votes = 0;
  for (let at = 0; at + 1 < bytes.length; at += 2) {
    const first = bytes[at]!;
    const second = bytes[at + 1]!;
    if (first === 0 || second === 0) continue;
    const unit = unitAt(bytes, at, high);
    if (isAlien(first) || isAlien(second)) votes -= penalty;
    // A row of one sign, such as bullets, says no more than the first of them does.
    else if (unit !== unitAt(bytes, at - 2, high)) votes += rarity(unit);
  }
  return votes;
}

/** How surprising a unit that is also two bytes of narrow text would be in real UTF-16. */
function rarity(unit: number): number {
  if (unit === ELLIPSIS || COMMON.some(([start, end]) => unit >= start && unit < end)) return 0;
  if (unit >= 0x2c00 && unit < 0x4e00) return 4;
  return (unit & 0xff) === LF ? 2 : 1;
}

/** Where narrow text, such as a line that another tool appended, lies in UTF-16. */
export function findNarrowText(
  bytes: Uint8Array,
  order: Utf16,
): [start: number, end: number] | undefined {
  const high = order === "utf-16le" ? 1 : 0;
  let indic: boolean | undefined;
  const first = unitAt(bytes, 0, high) === 0xfeff ? 2 : 0;
  let start = first;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at]!;
    if (isControl(byte)) start = at + 1;
    if (byte !== LF) continue;
    // Many characters have LF as their lower byte, but few as their upper one, or next to a CR.
    const end = bytes[at - 1] === CR ? at - 1 : at;
    if (end === at && at % 2 !== high) continue;
    if (end - start < 3 || bytes.subarray(end - 3, end).some((byte) => byte < 0x20)) continue;
    // A letter of India can stand alone after an ellipsis or an emoji.
    const before = unitAt(bytes, at - at % 2 - 2, high);
    if (before === ELLIPSIS || before >> 10 === 0xdc00 >> 10) continue;
    if (!(indic ??= hasLineEndScript(bytes, high))) return [start + start % 2, at + 1];
  }
  start += start % 2;
  if (start > first && isNarrowPart(bytes, start, bytes.length, high)) return [start, bytes.length];
  const head = first === 0 ? linesBeforeWideText(bytes, high) : 0;
  return head > 0 && isNarrowPart(bytes, 0, head, high) ? [0, head] : undefined;
}

/** The length of what stands before the first zero byte, if it could be lines of narrow text. */
function linesBeforeWideText(bytes: Uint8Array, high: number): number {
  const zero = bytes.indexOf(0);
  let start = zero - high;
  if (bytes[zero - 1] === LF) return bytes.subarray(0, start).includes(LF) ? zero : 0;
  // The tool that appended may have begun with a byte-order mark.
  if (unitAt(bytes, start - 2, high) === 0xfeff) start -= 2;
  return bytes[start - 1] === LF ? start : 0;
}

/** Whether there is a word of Gurmukhi, Gujarati or Malayalam, whose upper bytes are LF or CR. */
function hasLineEndScript(bytes: Uint8Array, high: number): boolean {
  for (let at = 0, run = 0; at + 1 < bytes.length; at += 2) {
    const upper = bytes[at + high];
    run = (upper === LF || upper === CR) && bytes[at + 1 - high]! > CR ? run + 1 : 0;
    if (run === 2) return true;
  }
  return false;
}

/** Whether one part of a text that has no Chinese or Japanese reads as that, or as narrow text. */
function isNarrowPart(bytes: Uint8Array, start: number, end: number, high: number): boolean {
  const part = bytes.subarray(start, end);
  if (narrowVotes(part, high, 2) < (part.includes(LF) ? 5 : 8)) return false;
  for (let at = 0; at < bytes.length; at += 2) {
    if (at >= start && at < end) continue;
    if (bytes[at + high]! >= 0x2e && bytes[at + high]! < 0xd8) return false;
  }
  return true;
}

/** Where UTF-16 lies in text that was decoded as narrow, or -1. Lone zeros are only separators. */
export function findWideText(text: string): number {
  if (!text.includes("\0")) return -1;
  const at = text.search(WIDE);
  // In big-endian text a zero comes first, so the match may begin with the line end before it.
  return at >= 0 && text[at] === "\n" ? at + 1 : at;
}
