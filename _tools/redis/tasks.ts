import { expose } from "../../jobs/expose.ts";

export const tasks = expose({
  compute(ms: number) {
    for (const end = performance.now() + ms; performance.now() < end;);
    return "done";
  },
  echo: (value: unknown) => value,
});
