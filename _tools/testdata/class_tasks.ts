// It imports none of the classes that it receives.
import { expose } from "../../jobs/expose.ts";

export const tasks = expose({
  echo: (value: unknown) => value,
  shout: (buffer: { append(text: string): unknown }) => buffer.append("!"),
});
