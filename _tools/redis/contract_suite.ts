import { contract } from "../../jobs/testdata/contract.ts";
import { sharedRedis } from "./helpers.ts";

const newSite = sharedRedis();

for (
  const [name, workers] of [["One engine", 0], ["One adds and two run", 2]]
) {
  contract(name, (options) => {
    const site = newSite();
    const engine = site.open(options, { work: workers === 0 });
    for (let i = 0; i < workers; i++) site.open(options);
    return Object.assign(engine, {
      [Symbol.asyncDispose]: site[Symbol.asyncDispose],
    });
  });
}
