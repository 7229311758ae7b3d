import { summarize } from "../_internal/arguments.ts";
import { accept, read, type TextType } from "../string/_conversion.ts";

/** Reads `text` as `type`. Every refusal, even by a function of the user's, names the action. */
export function typedValue(action: string, text: string, type: TextType): unknown {
  if (typeof type !== "function") return accept(action, text, read(text, type));
  try {
    return type(text);
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : summarize(cause);
    throw new SyntaxError(`Cannot ${action}: ${reason}`, { cause });
  }
}
