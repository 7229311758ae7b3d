// The atomic steps that BullMQ lacks, by name. lua/common.ts lists what they store.

import { ADDING_SCRIPTS } from "./lua/adding.ts";
import { CHILDREN_SCRIPTS } from "./lua/children.ts";
import { CLAIMING_SCRIPTS } from "./lua/claiming.ts";
import { COMMON } from "./lua/common.ts";
import { QUEUE_SCRIPTS } from "./lua/queues.ts";
import { READING_SCRIPTS } from "./lua/reading.ts";

const BODIES = {
  ...ADDING_SCRIPTS,
  ...CHILDREN_SCRIPTS,
  ...CLAIMING_SCRIPTS,
  ...QUEUE_SCRIPTS,
  ...READING_SCRIPTS,
};

export type Script = keyof typeof BODIES;

/** Each script's name and source. */
export function scripts(): [Script, string][] {
  return Object.entries(BODIES).map(([name, body]) => [name as Script, COMMON + body]);
}
