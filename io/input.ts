/**
 * Asking the user for a value.
 *
 * @module
 */
import { isOther } from "../_internal/bytes.ts";
import { checkString, checkType, type TextType, type TextValue } from "../string/_conversion.ts";
import { PENDING, type Pending } from "../sync/_wait_list.ts";
import { checkWait, type WaitOptions } from "../sync/_wait_options.ts";
import { harmless } from "./_harmless.ts";
import { InputLines } from "./_standard_input.ts";
import { standardStreams, writeLine } from "./_terminal.ts";
import { typedValue } from "./_typed_value.ts";

const ACTION = "read input";

/** What to ask for, and for how long. */
export interface InputOptions<Type extends TextType> extends WaitOptions {
  /**
   * A type that `fromText` knows, such as `"int"` or `"boolean"`, or a function that throws to
   * refuse an answer. The default is `"string"`: the whole line.
   */
  type?: Type;
  /** The value of an empty answer, and of the end of input. */
  default?: TextValue<Type>;
  /** Whether to ask again after a bad answer, which is the default, or to reject. */
  retry?: boolean;
}

let lines: InputLines | undefined;

/**
 * Shows a prompt and reads a line of standard input, typed or piped, as a type. A bad answer is
 * explained on standard error and asked for again. Calls that overlap take turns. It reads ahead,
 * so nothing else should read standard input. In a browser it shows a dialog.
 *
 * @example
 * ```ts
 * import { input } from "@bobbin/kit/io/input";
 *
 * async function askOrder() {
 *   const title = await input("Title: ");
 *   const copies: number = await input("Copies [1]: ", { type: "u8", default: 1 });
 *   return { title, copies };
 * }
 * ```
 *
 * @returns The answer, or the default at the end of input.
 */
export function input<Type extends TextType = "string">(
  prompt: string,
  options: InputOptions<Type> & { default: TextValue<Type> },
): Promise<TextValue<Type>>;
/** Asks for a value that has no default, and gives `undefined` at the end of input. */
export function input<Type extends TextType = "string">(
  prompt?: string,
  options?: InputOptions<Type>,
): Promise<TextValue<Type> | undefined>;
export async function input(prompt = "", options?: InputOptions<TextType>): Promise<unknown> {
  checkString(ACTION, "prompt", prompt);
  checkWait(ACTION, options);
  const { type = "string", default: fallback } = options ?? {};
  checkType(ACTION, type);
  const once = isOther(ACTION, "retry", options?.retry, true, false);

  /** Asks until an answer is good or has to be waited for. */
  function converse(ask: () => string | undefined | Pending): unknown {
    for (;;) {
      const line = ask();
      if (line === PENDING) return PENDING;
      if (line === undefined || (line.trim() === "" && fallback !== undefined)) return fallback;
      try {
        return typedValue("use that answer", line, type);
      } catch (error) {
        if (once) throw error;
        writeLine("stderr", harmless((error as Error).message));
      }
    }
  }

  const streams = standardStreams();
  if (streams === undefined) return converse(() => globalThis.prompt?.(prompt) ?? undefined);
  const source = lines ??= new InputLines(streams.stdin);
  let prompted = false;
  const ask = () => {
    if (!prompted) streams.stdout.write(prompt);
    const line = source.next();
    prompted = line === PENDING;
    return line;
  };
  try {
    return await source.waiters.wait({ action: ACTION, attempt: () => converse(ask) }, options);
  } finally {
    source.rest();
  }
}
