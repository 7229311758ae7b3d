import { Clock } from "./helpers.ts";

/** Calls a paced function at each of `times`, and lists what came through as `argument@time`. */
export async function callsThrough(
  wrap: (target: (time: number) => unknown) => (time: number) => void,
  times: number[],
) {
  using clock = new Clock();
  const made: string[] = [];
  const paced = wrap((time) => made.push(`${time}@${Date.now()}`));
  for (const time of times) {
    await clock.advance(time - Date.now());
    paced(time);
  }
  await clock.finish();
  return made.join(" ");
}
