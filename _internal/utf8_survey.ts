// Whether bytes outside ASCII were meant as UTF-8. Text in a code page forms a valid sequence now
// and then by accident: in Windows-1252, `ß“` is also the UTF-8 of U+07D3.

const LF = 0x0a;
const CR = 0x0d;

/** The signs of Windows-1252 that can follow a word: quotes, dashes, `…`, `™`, a no-break space. */
const CLOSING = "\x85\x91\x92\x93\x94\x96\x97\x99\x9b\xa0\xab\xae\xb4\xbb";

/** The first bytes of the two-byte characters that often stand alone: Latin, Greek and Cyrillic. */
const COMMON_LEADS = "\xc2\xc3\xc4\xc5\xc6\xc8\xcc\xce\xcf\xd0\xd1";

/** The length of the valid UTF-8 sequence at `at`, or 0 if there is none. */
export function utf8Length(bytes: Uint8Array, at: number): number {
  const lead = bytes[at]!;
  if (lead < 0x80) return 1;
  if (lead < 0xc2 || lead > 0xf4) return 0;
  const second = bytes[at + 1] ?? 0;
  // These bounds leave out overlong forms, surrogates and what lies past U+10FFFF.
  if (second < (lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80)) return 0;
  if (second > (lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf)) return 0;
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  for (let i = 2; i < length; i++) if ((bytes[at + i]! & 0xc0) !== 0x80) return 0;
  return length;
}

/** What the bytes outside ASCII say. Each offset is -1 if there is no such place. */
export interface Utf8Survey {
  /** The faults: bytes that belong to no valid sequence. */
  invalid: number;
  firstInvalid: number;
  /** The valid sequences. */
  valid: number;
  /** Those that read better in Windows-1252, as the last letter of a word and a closing sign. */
  western: number;
  /** Those that UTF-8 often has: all but the rare characters that stand alone. */
  common: number;
  /** Those that are unlikely to be an accident of Windows-1252. */
  meant: number;
  firstMeant: number;
  /** Those of three or four bytes. */
  long: number;
  /** The first sequence that no code page would form, on a line with no fault. */
  firstCertain: number;
}

/** Goes through all of `bytes`. */
export function surveyUtf8(bytes: Uint8Array): Utf8Survey {
  const survey = {
    invalid: 0,
    firstInvalid: -1,
    valid: 0,
    western: 0,
    common: 0,
    meant: 0,
    firstMeant: -1,
    long: 0,
    firstCertain: -1,
  };
  let lineHasFault = false;
  let certain = -1;
  let previousEnd = -1;
  for (let at = 0; at <= bytes.length;) {
    const byte = bytes[at] ?? LF;
    if (byte < 0x80) {
      at++;
      if (byte !== LF && byte !== CR) continue;
      if (survey.firstCertain < 0 && !lineHasFault) survey.firstCertain = certain;
      lineHasFault = false;
      certain = -1;
      continue;
    }
    const length = utf8Length(bytes, at);
    if (length === 0) {
      if (survey.invalid++ === 0) survey.firstInvalid = at;
      lineHasFault = true;
      at++;
      // A sequence that was cut short is one fault, however many of its bytes are left.
      if (byte >= 0xe0) { while ((bytes[at]! & 0xc0) === 0x80) at++; }
      continue;
    }
    survey.valid++;
    if (length > 2) survey.long++;
    const alone = at !== previousEnd && utf8Length(bytes, at + length) < 2;
    const isRare = alone && isRareAlone(bytes, at, length);
    if (!isRare) survey.common++;
    // `Ã”` is also `Ô`, which is by far the likelier unless the line is known not to be UTF-8.
    if (alone && endsWesternWord(bytes, at, length) && (byte !== 0xc3 || lineHasFault)) {
      // `CŒUR` and `Lỗi` also end a word in Windows-1252, but only a rare character is a sign of it.
      if (length === 2 && isRare) survey.western++;
    } else if (!isRare) {
      if (survey.meant++ === 0) survey.firstMeant = at;
      if (certain < 0 && isCertain(bytes, at)) certain = at;
    }
    previousEnd = at += length;
  }
  return survey;
}

function isOneOf(set: string, byte: number | undefined): boolean {
  return byte !== undefined && set.includes(String.fromCharCode(byte));
}

function isLower(byte: number = 0): boolean {
  return byte >= 0x61 && byte <= 0x7a;
}

function isUpper(byte: number = 0): boolean {
  return byte >= 0x41 && byte <= 0x5a;
}

/** Whether the sequence is like the end of `Spaß“`, `CAFÉ”` or `café »` in Windows-1252. */
function endsWesternWord(bytes: Uint8Array, at: number, length: number): boolean {
  const lead = bytes[at]!;
  if (lead === 0xc2 || lead === 0xe2 || length === 4) return false;
  if (!isOneOf(CLOSING, bytes[at + 1]) || !isOneOf(CLOSING, bytes[at + length - 1])) return false;
  if (lead >= 0xdf) return isLower(bytes[at - 1]) || isUpper(bytes[at - 1]);
  // Only an apostrophe is followed by a letter.
  const next = bytes[at + 2];
  return isUpper(bytes[at - 1]) && (bytes[at + 1] === 0x92 || !(isLower(next) || isUpper(next)));
}

/** Whether the sequence is like `×½` or `à »`, whose UTF-8 reading seldom stands by itself. */
function isRareAlone(bytes: Uint8Array, at: number, length: number): boolean {
  if (length === 2) return !isOneOf(COMMON_LEADS, bytes[at]);
  return length === 3 && bytes[at] !== 0xe2 && isOneOf(CLOSING, bytes[at + 1]) &&
    isOneOf(CLOSING, bytes[at + 2]);
}

/** Whether an accented letter stands in a Latin word, or three Cyrillic letters in a row. */
function isCertain(bytes: Uint8Array, at: number): boolean {
  const lead = bytes[at]!;
  if (lead === 0xc3) return isLower(bytes[at - 1]) || isLower(bytes[at + 2]);
  if (lead === 0xc4 || lead === 0xc5) return isLower(bytes[at - 1]);
  return [0, 2, 4].every((step) => isOneOf("\xd0\xd1", bytes[at + step]));
}
