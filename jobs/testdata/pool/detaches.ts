import { spawn } from "../../spawn.ts";

spawn((_, context) => context.sleep(1e9)).detach();
const joined = spawn((_, context) => context.sleep(50).then(() => "joined"));
const joining = joined.join();
joined.detach();
console.log(await joining);
spawn((_, context) => context.sleep(50).then(() => context.call("log", "kept")), undefined, {
  functions: { log: console.log },
});
