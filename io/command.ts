/**
 * Command lines with subcommands, typed options and generated help.
 *
 * @module
 */
import { checkFunction, checkOptions, describe } from "../_internal/arguments.ts";
import { Opaque } from "../_internal/opaque.ts";
import { checkString } from "../string/_conversion.ts";
import { parsePattern, type RouteParameters } from "../string/_route_pattern.ts";
import { Router } from "../string/router.ts";
import { type CommandNode, helpOf, suggestion, usageOf } from "./_command_help.ts";
import {
  checkTexts,
  type CommandOptions,
  type CommandOptionValues,
  defineFlags,
  type Flag,
} from "./_command_options.ts";
import {
  lookUp,
  optionValue,
  type Process,
  readArguments,
  readOptions,
  type Refuse,
  required,
  type Token,
  tokenize,
} from "./_command_parse.ts";

export type { CommandOption, CommandOptions, CommandOptionValues } from "./_command_options.ts";

/** How a {@linkcode CommandLine} presents itself. */
export interface CommandLineOptions<Shared extends CommandOptions> {
  /** What the program is for. A blank line starts a paragraph. */
  help?: string;
  /** What `--version` shows. Without it there is no such option. */
  version?: string;
  /** Options that every command takes, before or after its name. */
  options?: Shared;
  /** Receives the help and the version. The default is `console.log`. */
  stdout?: (text: string) => void;
  /** Receives the usage errors of {@linkcode CommandLine.main}. The default is `console.error`. */
  stderr?: (text: string) => void;
}

/** One command of a {@linkcode CommandLine}. */
export interface CommandDefinition<
  Pattern extends string,
  Options extends CommandOptions,
  Shared extends CommandOptions,
> {
  /** What it does. The first sentence stands in the list of commands. */
  help?: string;
  /** What the help says of each argument. */
  arguments?: { readonly [Name in keyof RouteParameters<Pattern>]?: string };
  /** Its own options. */
  options?: Options;
  /** Does the work, given every argument and option by name. */
  run(
    values: RouteParameters<Pattern> & CommandOptionValues<Options> & CommandOptionValues<Shared>,
  ): unknown;
}

/**
 * A mistake by the person who typed a command. A handler may throw one too, to have it shown with
 * the command's usage and no stack trace.
 *
 * @example
 * ```ts
 * import { CommandLine, UsageError } from "@bobbin/kit/io/command";
 * import { assertRejects } from "@std/assert";
 *
 * const cli = new CommandLine("tool").command("wait {seconds:float}", { run() {} });
 * await assertRejects(() => cli.run(["wait", "1,5"]), UsageError, "SECONDS must be a number");
 * ```
 */
export class UsageError extends Error {
  /** Always `"UsageError"`. */
  override name: string = "UsageError";
  /** The usage of the command at fault and where to find help, which the command line fills in. */
  usage: string = "";
}

/**
 * A program's command line. Each command is a pattern as for `Router`, with spaces between its
 * words and arguments; handlers are typed from it and from their options. It needs `node:util`, so
 * it does not run in browsers.
 *
 * @example
 * ```ts
 * import { CommandLine } from "@bobbin/kit/io/command";
 * import { assertEquals } from "@std/assert";
 *
 * const cli = new CommandLine("greeter").command("hello {name=world}", {
 *   help: "Greets someone.",
 *   options: { times: { type: "u8", short: "n", default: 1 } },
 *   run: ({ name, times }) => `Hello, ${name}! `.repeat(times).trim(),
 * });
 * assertEquals(await cli.run(["hello", "Ada", "-n2"]), "Hello, Ada! Hello, Ada!");
 * ```
 */
export class CommandLine<const Shared extends CommandOptions = Record<never, never>>
  extends Opaque {
  readonly #settings: CommandLineOptions<Shared>;
  /** `--help`, and `--version` if there is one. Every command's flags end with them. */
  readonly #builtIn: Flag[];
  readonly #shared: Flag[];
  readonly #root: CommandNode;
  readonly #router = new Router<{ node: CommandNode; rest: string[] }>({ separator: " " });

  /** Makes the command line of the program `name`, with no commands. */
  constructor(name: string, options: CommandLineOptions<Shared> = {}) {
    super();
    const action = "create command line";
    checkString(action, "name", name);
    checkOptions(action, options);
    checkTexts(action, { help: options.help, version: options.version });
    for (const stream of ["stdout", "stderr"] as const) {
      if (options[stream] !== undefined) checkFunction(action, stream, options[stream]);
    }
    this.#settings = options;
    this.#builtIn = defineFlags(action, {
      help: { type: "boolean", help: "Show this help and exit." },
      ...options.version !== undefined &&
        { version: { type: "boolean", help: "Show the version and exit." } },
    }, []);
    this.#shared = defineFlags(action, options.options ?? {}, this.#builtIn);
    this.#root = this.#addNode(name, []);
    this.#root.help = options.help;
  }

  /**
   * Adds a command, such as `"remote add {name} {port:u16=22}"`. A pattern with no words is the
   * program's own command, which runs when no other is named.
   */
  command<Pattern extends string, const Options extends CommandOptions = Record<never, never>>(
    pattern: Pattern,
    definition: CommandDefinition<Pattern, Options, Shared>,
  ): this {
    const action = "add command";
    const { words, parameters } = splitPattern(action, pattern);
    checkFunction(action, "run", definition?.run);
    checkTexts(action, { help: definition.help });
    checkTexts(action, definition.arguments ?? {});
    const flags = defineFlags(action, definition.options ?? {}, this.#shared);
    const clash = parameters.find(({ name }) =>
      flags.some((flag) => flag.key === name && !this.#builtIn.includes(flag))
    );
    if (clash !== undefined) {
      throw new TypeError(`Cannot ${action}: ${clash.name} is both an argument and an option`);
    }
    const node = this.#reach(words);
    if (node.run !== undefined) {
      throw new RangeError(`Cannot ${action}: ${describe(node.path)} is already defined`);
    }
    node.help = definition.help ?? node.help;
    node.argumentHelp = definition.arguments;
    node.parameters = parameters;
    node.flags = this.#arrange(flags);
    node.run = (values) => definition.run(values);
    return this;
  }

  /** Gives help to a group of commands, such as `"remote"`. Groups themselves need no declaring. */
  group(words: string, help: string): this {
    const pattern = splitPattern("add group", words);
    checkString("add group", "help", help);
    if (pattern.parameters.length > 0) {
      throw new SyntaxError(`Cannot add group: ${describe(words)} has an argument`);
    }
    this.#reach(pattern.words).help = help;
    return this;
  }

  /** The help of the program, or of the command or group with these `words`. */
  help(words: string = ""): string {
    const { node, rest } = this.#router.run(words);
    if (rest.length === 0) return helpOf(node);
    throw new RangeError(`Cannot show help: there is no command ${describe(words)}`);
  }

  /**
   * Runs the command that `args` name, and resolves to its result. `--help` and `--version` write
   * their text instead. A mistake in `args` rejects with a {@linkcode UsageError}.
   */
  async run(args: readonly string[]): Promise<unknown> {
    if (!Array.isArray(args)) {
      throw new TypeError(`Cannot run command: args must be an array, received ${describe(args)}`);
    }
    for (const arg of args) checkString("run command", "an argument", arg);
    const { node, tokens, stray } = this.#resolve(args);
    try {
      return await this.#invoke(node, tokens, stray);
    } catch (error) {
      if (error instanceof UsageError) {
        error.usage ||= `${usageOf(node)}\nTry "${node.path} --help" for help.`;
      }
      throw error;
    }
  }

  /**
   * As {@linkcode CommandLine.run}, on the process's own arguments by default. A usage error is
   * shown, and sets the exit code to 2; any other error rejects. It never ends the process.
   */
  async main(args?: readonly string[]): Promise<void> {
    const host = required<Process>("node:process");
    try {
      await this.run(args ?? host.argv.slice(2));
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      (this.#settings.stderr ?? console.error)(`${error.message}\n\n${error.usage}`);
      host.exitCode = 2;
    }
  }

  /** @ignore */
  protected override "~shown"(): object {
    return { help: this.help() };
  }

  /**
   * The command that `args` name, their tokens without its words, and the word after those if it
   * could have named a command. Words stand before `--`, and before any option that is not shared.
   */
  #resolve(args: readonly string[]): { node: CommandNode; tokens: Token[]; stray?: string } {
    const shared = this.#arrange(this.#shared);
    const words: (Token & { kind: "positional" })[] = [];
    const options: { token: Token; wordsBefore: number }[] = [];
    const route = () => this.#router.run(words.map(({ value }) => value));
    for (const token of tokenize(args, shared)) {
      if (token.kind === "positional") {
        words.push(token);
        continue;
      }
      if (token.kind !== "option") break;
      const flag = lookUp(token, shared)?.flag;
      if (flag === undefined) break;
      // A command can take -h for itself, but only after its own words.
      if (flag.builtIn && !lookUp(token, route().node.flags)?.flag.builtIn) break;
      options.push({
        token: { ...token, ...flag.builtIn && { rawName: `--${flag.long}` } },
        wordsBefore: words.length,
      });
    }
    const { node, rest } = route();
    const depth = words.length - rest.length;
    const before = options.filter(({ wordsBefore }) => wordsBefore < depth).map(({ token }) =>
      token
    );
    const after = tokenize(args.slice((words[depth - 1]?.index ?? -1) + 1), node.flags);
    return { node, tokens: [...before, ...after], stray: rest[0] };
  }

  #invoke(node: CommandNode, tokens: Token[], stray?: string): unknown {
    const refuse: Refuse = (cause, options) => {
      throw new UsageError(`Cannot run ${node.path}: ${cause}`, options);
    };
    const { flags, parameters, run } = node;
    const commands = [...node.children.keys()];
    const texts = tokens.flatMap((token) => token.kind === "positional" ? [token.value] : []);
    const wanted = parameters.length > 0 || (run !== undefined && commands.length === 0);
    if (stray !== undefined && !wanted) {
      refuse(`there is no command ${describe(stray)}${suggestion(stray, commands)}`);
    }
    for (const token of tokens) {
      const asked = token.kind === "option" && lookUp(token, flags);
      if (!asked || !asked.flag.builtIn || token.value !== undefined) continue;
      const { stdout = console.log, version } = this.#settings;
      return void stdout(
        asked.flag.key === "help" ? helpOf(node) : `${this.#root.path} ${version}`,
      );
    }
    const given = readOptions(tokens, flags, refuse);
    if (run === undefined) refuse(`it needs a command (${commands.join(", ")})`);
    const values = readArguments(texts, parameters, refuse);
    for (const [flag, uses] of given) {
      if (!flag.builtIn) values.push([flag.key, optionValue(flag, uses, refuse)]);
    }
    return run(Object.fromEntries(values) as never);
  }

  /** Moves the built-in flags last, and gives `-h` to the help unless another flag has it. */
  #arrange(flags: Flag[]): Flag[] {
    const own = flags.slice(this.#builtIn.length);
    const free = !own.some(({ short }) => short === "h");
    const builtIn = this.#builtIn.map((flag) => (
      { ...flag, builtIn: true, short: free && flag.key === "help" ? "h" : undefined }
    ));
    return [...own, ...builtIn];
  }

  /** The node for `words`, made if need be, with the groups on the way to it. */
  #reach(words: string[]): CommandNode {
    return words.reduce((parent, word, at) => {
      const node = parent.children.get(word) ??
        this.#addNode(`${parent.path} ${word}`, words.slice(0, at + 1));
      parent.children.set(word, node);
      return node;
    }, this.#root);
  }

  #addNode(path: string, words: string[]): CommandNode {
    const node = { path, children: new Map(), flags: this.#arrange(this.#shared), parameters: [] };
    const pattern = `${words.join(" ")} {rest...}` as "{rest...}";
    this.#router.add(pattern, ({ rest }) => ({ node, rest }));
    return node;
  }
}

function splitPattern(action: string, pattern: string) {
  const segments = parsePattern(action, pattern, " ");
  const words = segments.filter((segment) => typeof segment === "string");
  if (words.some((word, at) => segments[at] !== word || word[0] === "-")) {
    throw new SyntaxError(
      `Cannot ${action}: in ${describe(pattern)}, a word follows an argument or starts with -`,
    );
  }
  const parameters = segments.filter((segment) => typeof segment !== "string").map((segment) => {
    if (segment.kind !== "template") return segment;
    throw new SyntaxError(
      `Cannot ${action}: in ${describe(pattern)}, an argument is part of a word`,
    );
  });
  return { words, parameters };
}
