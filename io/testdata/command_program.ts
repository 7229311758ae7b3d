// Run and type-checked by command_test.ts.
import { assertType, type IsExact } from "@std/testing/types";
import { CommandLine } from "../command.ts";

await new CommandLine("sum", { options: { verbose: { type: "count", short: "v" } } })
  .command("{first:int} {more:float...}", {
    options: {
      scale: { type: "int", default: 1, env: "SUM_SCALE" },
      unit: { type: ["m", "s"] },
      ids: { type: "u64", multiple: true },
      home: { type: (text: string) => new URL(text), default: null },
      dryRun: { type: "boolean" },
    },
    run(values) {
      assertType<
        IsExact<typeof values, {
          first: number;
          more: number[];
          scale: number;
          unit: "m" | "s" | undefined;
          ids: bigint[];
          home: URL | null;
          dryRun: boolean;
          verbose: number;
        }>
      >(true);
      console.log(values.more.reduce((a, b) => a + b, values.first) * values.scale);
    },
  })
  // @ts-expect-error: the command has no such argument or option
  .command("other", { run: ({ scale }) => scale })
  .main();
