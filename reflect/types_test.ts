import { assertChecks, test } from "../_tools/testing.ts";

for (const subject of ["value", "match", "service"]) {
  test(`${subject} types are inferred, and misuse does not compile`, async () => {
    await assertChecks(new URL(`./testdata/${subject}_types.ts`, import.meta.url));
  });
}
