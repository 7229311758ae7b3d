// The text of an XML file. Editors save a file in another encoding and leave its declaration as it
// was, so the declaration counts only where the bytes do not say otherwise.
import { decodeText, refusal, unshared, viewBytes } from "../_internal/text_decoding.ts";
import { surveyUtf8 } from "../_internal/utf8_survey.ts";
import { withLineFeeds } from "../string/_line_ends.ts";
import { inputText, isWindow, type TextInput } from "../string/_located.ts";

const DECLARED = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.-]+)["']/;
const DETECTED = /^(?:utf-?(?:8|16.*)|unicode|(?:us-)?ascii)$/i;
const WESTERN = /^(?:iso-8859-1|latin1|(?:windows-|cp)1252)$/i;
const TWO_BYTES_A_CHARACTER = /^(?:gb|big5|euc|shift_jis)/;

/** The text of `input`, with each line end as an LF. */
export function decodeXml(action: string, input: TextInput): string {
  const text = typeof input === "string" || isWindow(input)
    ? input
    : decodeBytes(action, unshared(viewBytes(input, action)));
  return withLineFeeds(inputText(action, text));
}

function decodeBytes(action: string, bytes: Uint8Array): string {
  const label = DECLARED.exec(String.fromCharCode(...bytes.subarray(0, 200)))?.[1];
  if (label === undefined || DETECTED.test(label)) return decodeText(bytes, action);
  if (WESTERN.test(label)) return decodeText(bytes, action, true);

  const { invalid, valid, common, long, firstCertain } = surveyUtf8(bytes);
  let declared: { text: string; wide: boolean };
  try {
    const decoder = new TextDecoder(label, { fatal: true });
    declared = { text: decoder.decode(bytes), wide: TWO_BYTES_A_CHARACTER.test(decoder.encoding) };
  } catch (cause) {
    if (invalid === 0 && valid > 0) return decodeText(bytes, action);
    const reason = `it cannot be decoded as ${label}, which it declares; save it as UTF-8`;
    throw new SyntaxError(`Cannot ${action}: ${reason}`, { cause });
  }
  // About one Chinese or Korean character in seven is also two bytes of UTF-8.
  const beyondChance = !declared.wide || long > 0 || firstCertain >= 0 || valid >= 6;
  if (invalid === 0 && common > 0 && beyondChance) return decodeText(bytes, action);
  if (declared.wide || firstCertain < 0) return declared.text;
  throw refusal(action, `it mixes ${label}, which it declares, with UTF-8`, bytes, firstCertain);
}
