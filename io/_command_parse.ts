import { describe } from "../_internal/arguments.ts";
import { builtin } from "../_internal/runtime.ts";
import { Mismatch, read, type TextTypeName } from "../string/_conversion.ts";
import { absent, type Parameter } from "../string/_route_pattern.ts";
import { argumentName, suggestion } from "./_command_help.ts";
import { type CommandOption, type Flag, negationOf } from "./_command_options.ts";

/** Throws the error for a mistake of the person who typed the command. */
export type Refuse = (cause: string, options?: ErrorOptions) => never;

/** A piece of the command line, as `parseArgs` gives it. */
export type Token =
  | { kind: "option"; name: string; rawName: string; value?: string; inlineValue?: boolean }
  | { kind: "positional"; value: string; index: number }
  | { kind: "option-terminator" };

/** The parts of `process` that a command line uses. */
export interface Process {
  argv: string[];
  env: Record<string, string | undefined>;
  exitCode?: number;
}

/** A `node:` module that a command line cannot do without. */
export function required<Module>(name: `node:${string}`): Module {
  const module = builtin<Module>(name);
  if (module !== undefined) return module;
  throw new DOMException(`Cannot run command: this runtime has no ${name}`, "NotSupportedError");
}

/** Whether `arg` is an option or `--`, and not a negative number or a lone hyphen. */
function isOptionLike(arg: string): boolean {
  return /^-(?!\.?\d|$)/.test(arg);
}

/**
 * `parseArgs` gets one option at a time. Given a whole line it reads -5 as an option, takes
 * quadratic time over a long list of files, and overflows the stack on one that follows `--`.
 */
export function tokenize(args: readonly string[], flags: Flag[]): Token[] {
  const util = required<{ parseArgs(config: object): { tokens: Token[] } }>("node:util");
  const options = Object.fromEntries(flags.map(({ long, short, takesValue }) => [
    long,
    { type: takesValue ? "string" : "boolean", ...short && { short } },
  ]));
  const tokens: Token[] = [];
  let ended = false;
  for (let index = 0; index < args.length; index++) {
    const arg = args[index]!;
    if (ended || !isOptionLike(arg)) {
      tokens.push({ kind: "positional", value: arg, index });
    } else if (arg === "--") {
      ended = true;
      tokens.push({ kind: "option-terminator" });
    } else {
      for (
        const token of util.parseArgs({ args: [arg], options, strict: false, tokens: true }).tokens
      ) {
        // Node and Deno take a hyphen among letters, as in -v-n, for the end of the options.
        if (token.kind !== "option") tokens.push({ kind: "option", name: "-", rawName: "--" });
        else if (token.value !== undefined || !lookUp(token, flags)?.flag.takesValue) {
          tokens.push(token);
        } else tokens.push({ ...token, value: args[++index], inlineValue: false });
      }
    }
  }
  return tokens;
}

/** The flag that an option stands for, and whether it is the `--no-` form. */
export function lookUp(
  { name, rawName }: Token & { kind: "option" },
  flags: Flag[],
): { flag: Flag; negated: boolean } | undefined {
  const long = rawName.startsWith("--");
  const flag = flags.find((one) => long ? one.long === name : `-${one.short}` === rawName);
  if (flag !== undefined) return { flag, negated: false };
  const opposite = flags.find((one) => !one.builtIn && negationOf(one) === name);
  return opposite && { flag: opposite, negated: true };
}

/** The values that the tokens give, by flag, in order. */
export function readOptions(tokens: Token[], flags: Flag[], refuse: Refuse): Map<Flag, unknown[]> {
  const given = new Map(flags.map((flag) => [flag, [] as unknown[]]));
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const { rawName, value, inlineValue } = token;
    const { flag, negated } = lookUp(token, flags) ?? refuse(
      `there is no option ${describe(rawName)}` +
        suggestion(rawName, flags.map(({ long }) => `--${long}`)),
    );
    if (flag.takesValue) {
      if (value === undefined) refuse(`${rawName} needs a value`);
      if (!inlineValue && isOptionLike(value)) {
        refuse(`${rawName} needs a value; write --${flag.long}=VALUE if it starts with a hyphen`);
      }
    } else if (value !== undefined && (negated || flag.builtIn || flag.type === "count")) {
      refuse(`${rawName} takes no value`);
    }
    given.get(flag)!.push(value === undefined ? !negated : convert(rawName, value, flag, refuse));
  }
  return given;
}

/** The value of a flag: from the command line, or else the environment, or else its default. */
export function optionValue(flag: Flag, given: unknown[], refuse: Refuse): unknown {
  const { type, env, multiple } = flag;
  if (given.length > 0) return type === "count" ? given.length : multiple ? given : given.at(-1);
  const text = env && required<Process>("node:process").env[env];
  // `process.env` inherits such names as "constructor".
  if (typeof text === "string" && text !== "") {
    const value = convert(`the environment variable ${env}`, text, flag, refuse);
    return multiple ? [value] : value;
  }
  if (flag.required) refuse(`--${flag.long} is required${env ? ` unless ${env} is set` : ""}`);
  if (multiple) return [...flag.default as unknown[] ?? []];
  if (flag.default !== undefined || flag.takesValue) return flag.default;
  return type === "count" ? 0 : false;
}

/** The name and value of each parameter. */
export function readArguments(
  texts: string[],
  parameters: Parameter[],
  refuse: Refuse,
): [string, unknown][] {
  if (texts.length > parameters.length && parameters.at(-1)?.kind !== "rest") {
    refuse(`the argument ${describe(texts[parameters.length])} is one too many`);
  }
  return parameters.map((parameter, at) => {
    const { name, kind } = parameter;
    const one = (text: string) => convert(argumentName(parameter), text, parameter, refuse);
    if (at < texts.length) {
      return [name, kind === "rest" ? texts.slice(at).map(one) : one(texts[at]!)];
    }
    if (kind === "required") refuse(`the argument ${argumentName(parameter)} is missing`);
    return [name, absent(parameter)];
  });
}

function convert(name: string, text: string, { type }: CommandOption, refuse: Refuse): unknown {
  if (typeof type === "function") {
    try {
      return type(text);
    } catch (cause) {
      const reason = cause instanceof Error ? cause.message : String(cause);
      refuse(`${name} cannot be ${describe(text)}: ${reason}`, { cause });
    }
  }
  const value = Array.isArray(type)
    ? type.includes(text) ? text : new Mismatch(`one of ${type.join(", ")}`)
    : read(text, type === "count" ? "u32" : type as TextTypeName);
  if (!(value instanceof Mismatch)) return value;
  refuse(`${name} must be ${value.expected}, received ${describe(text)}`);
}
