import { assertEquals, assertRejects } from "@std/assert";
import { runScript, test } from "../_tools/testing.ts";
import { input } from "./input.ts";
import { tempFolder } from "./testdata/folder.ts";

const HEAD = `import { input } from "${import.meta.resolve("./input.ts")}";
  const say = (...answers) => console.log(JSON.stringify(answers));
  const name = (error) => error.name;`;

async function converse(program, stdin) {
  using folder = tempFolder({ "main.js": HEAD + program });
  const { stdout, stderr } = await runScript(folder.at("main.js"), {
    stdin,
    flags: ["--no-prompt"],
  });
  return [stdout.trimEnd(), stderr.trimEnd()];
}

test("input() asks again after a bad answer, and ends with its input", async () => {
  const program = `say(await input("n?"), await input("a?", { type: "u8" }),
    await input("d?", { type: "int", default: 5 }), await input("l?"), await input("e?"),
    await input("f?", { default: "x" }));`;
  assertEquals(await converse(program, "\ufeff Zoë \r\nold\n300\r41\n\nlast"), [
    'n?a?a?a?d?l?e?f?[" Zoë ",41,5,"last",null,"x"]',
    'Cannot use that answer: expected an integer, received "old"\n' +
    'Cannot use that answer: expected an integer from 0 to 255, received "300"',
  ]);
});

test("input() takes CR CR LF for one line end", async () => {
  const program = "say(await input(), await input(), await input(), await input(), await input());";
  assertEquals(await converse(program, "a\r\r\nb\r\rc\r\r\n"), ['["a","b","","c",null]', ""]);
});

test("calls of input() that overlap take turns, over many chunks", async () => {
  const numbers = Array.from({ length: 30_000 }, (_, i) => i);
  const program = `const ask = () => input("", { type: "int" });
    const answers = await Promise.all(Array.from({ length: 30000 }, ask));
    say(answers.every((answer, i) => answer === i));`;
  assertEquals(await converse(program, numbers.join("\r\n")), ["[true]", ""]);
});

test("input() rejects a bad answer without retry, and input that it would garble", async () => {
  const program = `say(await input("", { type: "int", retry: false }).catch(name),
    await input().catch(name));`;
  assertEquals(await converse(program, "x\na\0b\0\n\0"), ['["SyntaxError","SyntaxError"]', ""]);
  await assertRejects(() => input("", { type: "number" }), TypeError);
});

test("an input() that gave up has taken nothing, and an open pipe keeps nobody alive", async () => {
  const program = `say(await input("", { timeout: 20 }).catch(name)); say(await input());`;
  using folder = tempFolder({ "main.js": HEAD + program });
  const options = { args: ["run", folder.at("main.js")], stdin: "piped", stdout: "piped" };
  await using child = new Deno.Command(Deno.execPath(), options).spawn();
  const writer = child.stdin.getWriter();
  await writer.write(new TextEncoder().encode("ha"));
  let output = "";
  for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) {
    if ((output += text) === '["TimeoutError"]\n') {
      await writer.write(new TextEncoder().encode("lf\n"));
    }
  }
  assertEquals([output, (await child.status).code], ['["TimeoutError"]\n["half"]\n', 0]);
  await writer.close().catch(() => {});
});
