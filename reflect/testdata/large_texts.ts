// Reads texts of many small values, and prints for each its number of items or its error.
import { fromJson } from "../json.ts";
import { fromKeyValues } from "../key_value_text.ts";
import * as schema from "../schema.ts";
import { fromXml } from "../xml.ts";

const Rows = schema.list(schema.list(schema.u8));
const rows = (count: number) => Array.from({ length: count }, (_, i) => `${i}.0=1\n`).join("");

const reads = [
  () => fromJson(Rows, `[${"[1,2],".repeat(700_000)}]`),
  () => fromJson(Rows, `[${"[1,2],".repeat(150_000)}]`),
  () => fromJson(schema.data, `[${"[[]],".repeat(300_000)}]`) as unknown[],
  () => fromXml(Rows, `<r>${"<a/>".repeat(2_000_001)}</r>`),
  () => fromXml(Rows, `<r>${"<a><b>1</b></a>".repeat(150_000)}</r>`),
  () => fromXml(schema.record(schema.string), `<r a="${"\t".repeat(8_000_000)}"/>`).a!,
  () => fromKeyValues(Rows, "a=\n".repeat(2_000_001)),
  () => fromKeyValues(Rows, rows(100_000)),
];
for (const read of reads) {
  try {
    console.log(`${read().length}`);
  } catch (error) {
    console.log((error as Error).name);
  }
}
