import { assert } from "@std/assert";

assert(Deno.args.length > 0);
if (Deno.args[0] === "hang") setInterval(() => {}, 1000);
else {
  console.log(await new Response(Deno.stdin.readable).text());
  console.error(Deno.args.join());
  Deno.exit(3);
}
