// The contract of an engine that was given none, read from the handlers in its `types`.

import type { StandardSchema } from "../../_internal/standard_schema.ts";
import type { InputOf, OutputOf } from "../_pool/protocol/task_types.ts";

/**
 * An engine's contract: `Jobs` where that was given, and otherwise what its `types` say. A job's
 * input is that of its schema or its handler, and its result that of `combine` or its handler.
 */
export type ContractOf<Jobs, Types> = unknown extends Types ? Jobs : {
  [Type in keyof Types]: unknown extends Jobs[Type & keyof Jobs] ? (
      input: Types[Type] extends { schema: StandardSchema<infer Input> } ? Input
        : Types[Type] extends { run: infer Run } ? InputOf<Run>
        : Types[Type] extends { runBatch(inputs: (infer Input)[], ...rest: never): unknown } ? Input
        : unknown,
    ) => Types[Type] extends { combine: infer Combine } ? OutputOf<Combine>
      : Types[Type] extends { run: infer Run } ? OutputOf<Run>
      : Types[Type] extends { runBatch: infer Run }
        ? OutputOf<Run> extends readonly (infer Outcome)[] ? Exclude<Awaited<Outcome>, Error>
        : unknown
      : unknown
    : Jobs[Type & keyof Jobs];
};
