import { assertEquals, assertInstanceOf, assertRejects, assertThrows } from "@std/assert";
import fc from "fast-check";
import { assertChecks, runScript, test } from "../_tools/testing.ts";
import { splitArguments } from "../string/arguments.ts";
import { CommandLine, UsageError } from "./command.ts";

const run = (values) => values;

function tool(stdout = () => {}) {
  return new CommandLine("tool", {
    help: "Looks after remotes.",
    version: "1.2",
    options: { verbose: { type: "count", short: "v" }, config: { type: "string", short: "c" } },
    stdout,
  })
    .group("remote", "Manages remotes. There may be many.")
    .command("remote add {name} {port:u16=22}", {
      help: `Adds a remote.\n\n${"Very ".repeat(16)}long.`,
      arguments: { name: "What to call it." },
      options: {
        mode: { type: ["fetch", "push"], default: "fetch", help: "Which way." },
        tag: { type: "string", short: "t", multiple: true },
        useCache: { type: "boolean", default: true },
      },
      run,
    })
    .command("move {steps:float...}", { options: { by: { type: "int", required: true } }, run })
    .command("open", { options: { host: { type: (text) => new URL(text), short: "h" } }, run });
}

const invoke = (line) => tool().run(splitArguments(line));

test("CommandLine gives a handler its arguments and options, converted", async () => {
  const defaults = { name: "a", port: 22, verbose: 0, config: undefined, mode: "fetch", tag: [] };
  assertEquals(await invoke("remote add a"), { ...defaults, useCache: true });
  assertEquals(await invoke("-vc move remote -v add -tx '' --tag=-y 80 --no-use-cache -vt ''"), {
    ...defaults,
    name: "",
    port: 80,
    verbose: 3,
    config: "move",
    tag: ["x", "-y", ""],
    useCache: false,
  });
  assertEquals((await invoke("remote add --use-cache=off -")).useCache, false);
  assertEquals((await invoke("remote add -- --help")).name, "--help");
  assertEquals((await invoke("open -h a:b")).host.href, "a:b");
  const server = tool().command("", { options: { host: { type: "string", short: "h" } }, run });
  assertEquals((await server.run(["-h", "here"])).host, "here");
  const { steps, by } = await invoke("move -1.5 --by 1 --by -2 -.5 3");
  assertEquals([steps, by], [[-1.5, -0.5, 3], -2]);
});

test("CommandLine names each mistake", async () => {
  const mistakes = {
    "": "tool: it needs a command (remote, move, open)",
    "remote": "tool remote: it needs a command (add)",
    "remote dad --help": 'there is no command "dad"; did you mean add?',
    "constructor": 'there is no command "constructor"',
    "--by 1 move": 'there is no option "--by"',
    "remote add": "tool remote add: the argument NAME is missing",
    "remote add a 1 b": 'the argument "b" is one too many',
    "remote add a 70000": 'PORT must be an integer from 0 to 65535, received "70000"',
    "remote add a --mdoe push": 'there is no option "--mdoe"; did you mean --mode?',
    "remote add a --mode pull": '--mode must be one of fetch, push, received "pull"',
    "remote add a --no-mode": "there is no option",
    "remote add a --__proto__ -x": 'there is no option "--__proto__"',
    "remote add a -t": "-t needs a value",
    "remote add a -t --mode push": "-t needs a value; write --tag=VALUE",
    "remote add a --verbose=2": "--verbose takes no value",
    "remote add a -v-": 'there is no option "--"',
    "remote add a --help=no": "--help takes no value",
    "remote add a --no-help": "there is no option",
    "move": "--by is required",
    "move --by 1 1,5": "STEPS must be a number with a decimal point",
    "open --host nowhere": '--host cannot be "nowhere": Invalid URL',
    "open '\x1b[2J'": '"\\u001b[2J"',
  };
  for (const [line, message] of Object.entries(mistakes)) {
    await assertRejects(() => invoke(line), UsageError, message);
  }
});

test("CommandLine writes help and its version instead of running", async () => {
  const written = [];
  const cli = tool((text) => written.push(text));
  for (const line of ["-h", "remote add --wrong --help", "move --version"]) {
    assertEquals(await cli.run(splitArguments(line)), undefined);
  }
  assertEquals(written, [cli.help(), cli.help("remote add"), "tool 1.2"]);
  assertEquals(written[0].split("\n").slice(-4), [
    "Commands:",
    "  remote  Manages remotes.",
    "  move",
    "  open",
  ]);
  assertEquals(
    written[1],
    `Usage: tool remote add [OPTIONS] NAME [PORT]

  Adds a remote.

 ${" Very".repeat(15)}
  Very long.

Arguments:
  NAME  What to call it.
  PORT  [u16; default: 22]

Options:
  -v, --verbose            [repeatable]
  -c, --config TEXT
      --mode [fetch|push]  Which way. [default: fetch]
  -t, --tag TEXT           [repeatable]
      --[no-]use-cache     [default: true]
  -h, --help               Show this help and exit.
      --version            Show the version and exit.`,
  );
  assertThrows(() => cli.help("remote none"), RangeError);
});

test("CommandLine reads -h as help before the words of a command that has taken it", async () => {
  const written = [];
  const cli = new CommandLine("t", { stdout: (text) => written.push(text) })
    .command("drop {table?}", { options: { host: { type: "string", short: "h" } }, run })
    .command("drop all", { run });
  assertEquals(await cli.run(["-h", "drop", "users"]), undefined);
  assertEquals(written, [cli.help("drop")]);
  assertEquals(await cli.run(["drop", "-h", "all", "users"]), { table: "users", host: "all" });
});

test("CommandLine takes as many arguments as a shell can expand, unchanged", async () => {
  const cli = new CommandLine("t").command("{files...}", { run });
  const files = Array.from({ length: 300_000 }, (_, i) => i === 0 ? "\0-1" : `${i}.txt`);
  for (const args of [files, ["--", ...files]]) {
    assertEquals((await cli.run(args)).files.join(), files.join());
  }
});

test("CommandLine splits a key at its acronyms, and shows only defaults that have text", async () => {
  const options = {
    useHTTPProxy: { type: "string", env: "constructor" },
    listURLs: { type: JSON.parse, default: {} },
    base: { type: (text) => new URL(text), default: new URL("a:b") },
  };
  const cli = new CommandLine("t").command("", { options, run });
  assertEquals(cli.help().split("\n").slice(3, 6), [
    "      --use-http-proxy TEXT  [env: constructor]",
    "      --list-urls TEXT",
    "      --base TEXT            [default: a:b]",
  ]);
  assertEquals((await cli.run([])).useHTTPProxy, undefined);
});

test("CommandLine adds usage to a handler's UsageError, and passes other errors on", async () => {
  const cli = new CommandLine("t")
    .command("{file}", { run: ({ file }) => Promise.reject(new UsageError(file)) })
    .command("crash", { run: () => Promise.reject(new EvalError("mine")) });
  const error = await assertRejects(() => cli.run(["--", "crash"]), UsageError, "crash");
  assertEquals(
    error.usage,
    'Usage: t [OPTIONS] FILE\n       t [OPTIONS] COMMAND [ARGS]...\nTry "t --help" for help.',
  );
  await assertRejects(() => cli.main(["crash"]), EvalError, "mine");
});

test("CommandLine refuses a bad definition at once, and stays as it was", () => {
  const cli = tool();
  const before = cli.help();
  const bad = [
    { a: { type: "number" } },
    { a: { type: [] } },
    { a: { type: "int", short: "1" } },
    { a: { type: "int", short: "v" } },
    { a: { type: "int", required: true, default: 1 } },
    { a: { type: "int", multiple: true, default: 1 } },
    { help: { type: "int" } },
    { "--a": { type: "int" } },
    { name: { type: "int" } },
    { a: null },
    { a: { type: "int", env: 5 } },
    { a: { type: "int", help: 5 } },
    { cache: { type: "boolean" }, noCache: { type: "boolean" } },
    { noCache: { type: "string" }, cache: { type: "boolean" } },
  ];
  for (const options of bad) {
    assertThrows(
      () => cli.command("new {name}", { options, run }),
      TypeError,
      "Cannot add command",
    );
  }
  assertThrows(() => cli.command("new", {}), TypeError);
  assertThrows(() => cli.command("new", { help: 5, run }), TypeError, "help must be");
  assertThrows(() => new CommandLine("t", { stdout: Deno.stdout }), TypeError, "stdout must be");
  assertThrows(() => cli.command("{a} new", { run }), SyntaxError);
  assertThrows(() => cli.command("open {a}", { run }), RangeError, "already defined");
  assertEquals(cli.help(), before);
});

test("CommandLine rejects with nothing but UsageError, whatever is typed", async () => {
  const cli = tool();
  const piece = fc.constantFrom(..."- - -- = v t c h 1 é 🦊 no- by tag use-cache".split(" "));
  const args = fc.array(fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join("")));
  const starts = fc.constantFrom([], ["remote", "add"], ["move"], ["open"]);
  const check = async (start, rest) => {
    await cli.run([...start, ...rest]).catch((error) => assertInstanceOf(error, UsageError));
  };
  await fc.assert(fc.asyncProperty(starts, args, check), { seed: 6, numRuns: 2000 });
});

const program = new URL("./testdata/command_program.ts", import.meta.url);

test("CommandLine.main() reads the process's arguments and environment", async () => {
  const start = (args, scale) =>
    runScript(program, { args, env: { SUM_SCALE: scale }, flags: ["--allow-env=SUM_SCALE"] });
  const [plain, overridden, wrong] = await Promise.all([
    start(["1", "-2.5"], "2"),
    start(["1", "--scale", "3"], "x"),
    start(["1"], "x"),
  ]);
  assertEquals([plain.code, plain.stdout, overridden.stdout], [0, "-3\n", "3\n"]);
  assertEquals([wrong.code, wrong.stdout, wrong.stderr.split("\n")[0]], [
    2,
    "",
    'Cannot run sum: the environment variable SUM_SCALE must be an integer, received "x"',
  ]);
});

test("CommandLine types a handler from its pattern and options", () => assertChecks(program));
