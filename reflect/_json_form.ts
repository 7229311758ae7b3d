// Any data as a JSON-ready value. The format is permanent; docs/serialization.md defines it.
//
// Plain data is itself. Anything else is a tag: an object whose only key starts with "$". A user's
// object of that shape gets one more "$", so no data can be taken for a tag.
import { Refusal } from "../_internal/value/refusal.ts";
import { FormReader, Malformed } from "./_json_form_reader.ts";
import { FormWriter, type Json } from "./_json_form_writer.ts";

export type { Json };

/**
 * Encodes a value as one that `JSON.stringify` keeps whole. The result shares no object with it.
 * Failures read "Cannot `action`: ...".
 */
export function toJsonForm(value: unknown, action: string = "serialize"): Json {
  try {
    return new FormWriter().value(value);
  } catch (thrown) {
    throw thrown instanceof Refusal ? thrown.toError(action) : thrown;
  }
}

/** Decodes what {@linkcode toJsonForm} made. It leaves `json` as it is. */
export function fromJsonForm(json: unknown, action: string = "deserialize"): unknown {
  return decode(new FormReader(false), json, action);
}

/** Decodes a value that nobody else holds, reusing its objects. */
export function consumeJsonForm(json: unknown): unknown {
  return decode(new FormReader(true), json, "deserialize");
}

function decode(reader: FormReader, json: unknown, action: string): unknown {
  try {
    return reader.value(json, 0);
  } catch (thrown) {
    if (!(thrown instanceof Refusal)) throw thrown;
    const error = thrown.toError(action);
    throw thrown instanceof Malformed ? new SyntaxError(error.message) : error;
  }
}
