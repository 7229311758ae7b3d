import { spawn } from "../../spawn.ts";

const limits = { timeout: 1e9, deadline: new Date(Date.now() + 1e9) };
spawn((_, context) => context.sleep(1e9), undefined, limits).detach();
const joined = spawn((_, context) => context.sleep(50).then(() => "joined"));
const joining = joined.join();
joined.detach();
console.log(await joining);
spawn((_, context) => context.sleep(50).then(() => context.call("log", "kept")), undefined, {
  functions: { log: console.log },
});
