import { describe } from "../_internal/arguments.ts";
import { checkString } from "./_conversion.ts";

export const FORMAT = "format text";

/** The greatest width or precision. */
export const MAX_FIELD = 1_000_000;

/** One `%` directive, with the plain text before it. */
export interface Directive {
  readonly before: string;
  /** As it was written, for messages. */
  readonly source: string;
  /** The conversion's letter, in lower case. */
  readonly letter: string;
  readonly upper: boolean;
  readonly left: boolean;
  readonly zeros: boolean;
  readonly alternate: boolean;
  /** What stands before a signed value that is not negative. */
  readonly plus: string;
  /** The size that a length modifier gives an integer; 0 without one. */
  readonly bits: number;
  readonly width: number;
  /** -1 if there is none. */
  readonly precision: number;
  /** The index of the value. Those of the width and the precision are -1 unless written as `*`. */
  readonly valueAt: number;
  readonly widthAt: number;
  readonly precisionAt: number;
}

/** A format, parsed. */
export interface Plan {
  readonly directives: readonly Directive[];
  readonly after: string;
  /** How many values it needs. */
  readonly count: number;
}

const DIRECTIVE =
  /%(?:([1-9]\d*)\$)?([-+ #0']*)([1-9]\d*|\*(?:[1-9]\d*\$)?)?(?:\.(\*(?:[1-9]\d*\$)?|\d*))?(hh|ll|[hljztL])?([diuoxXbBfFeEgGaAcs])/y;

const KEPT_PLANS = 256;
const KEPT_LENGTH = 1024;
let plans: Map<string, Plan> | undefined;

/** The plan for `format`. Recent ones are kept. */
export function planFor(format: string): Plan {
  let plan = plans?.get(format);
  if (plan !== undefined) return plan;
  plan = parse(format);
  if (plans === undefined || plans.size >= KEPT_PLANS) plans = new Map();
  if (format.length <= KEPT_LENGTH) plans.set(format, plan);
  return plan;
}

function parse(format: string): Plan {
  checkString(FORMAT, "format", format);
  const directives: Directive[] = [];
  let text = "";
  let from = 0;
  let at = 0;
  let count = 0;
  let numbered: boolean | undefined;

  const refusal = (cause: string) => new SyntaxError(`Cannot ${FORMAT}: ${cause} at offset ${at}`);
  const claim = (position: string | undefined): number => {
    if ((numbered ??= !!position) !== !!position) {
      throw refusal("numbered and unnumbered values are mixed");
    }
    const index = position ? Number(position) - 1 : count;
    count = Math.max(count, index + 1);
    return index;
  };
  const star = (field = "") => field[0] === "*" ? claim(field.slice(1, -1)) : -1;

  while ((at = format.indexOf("%", from)) >= 0) {
    text += format.slice(from, at);
    if (format[at + 1] === "%") {
      text += "%";
      from = at + 2;
      continue;
    }
    DIRECTIVE.lastIndex = at;
    const match = DIRECTIVE.exec(format);
    if (match === null) {
      const found = describe(/^%[^a-z%]*[hljzt]*[a-z]?/i.exec(format.slice(at, at + 20))![0]);
      throw refusal(`${found} is no conversion (write %% for a percent sign)`);
    }
    const [source, position, flags = "", width, precision, length, letter = ""] = match;
    if (Number(width) > MAX_FIELD || Number(precision) > MAX_FIELD) throw fieldTooLarge(source);
    directives.push({
      before: text,
      source,
      letter: letter.toLowerCase(),
      upper: letter < "a",
      left: flags.includes("-"),
      zeros: flags.includes("0"),
      alternate: flags.includes("#"),
      plus: flags.includes("+") ? "+" : flags.includes(" ") ? " " : "",
      bits: length === undefined ? 0 : length === "hh" ? 8 : length === "h" ? 16 : 64,
      width: Number(width) || 0,
      precision: precision === undefined ? -1 : Number(precision) || 0,
      // In the order in which C takes them.
      widthAt: star(width),
      precisionAt: star(precision),
      valueAt: claim(position),
    });
    text = "";
    from = at + source.length;
  }
  return { directives, after: text + format.slice(from), count };
}

export function fieldTooLarge(source: string): RangeError {
  return new RangeError(
    `Cannot ${FORMAT}: the width or precision of ${describe(source)} is past ${MAX_FIELD}`,
  );
}
