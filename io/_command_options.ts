import { describe } from "../_internal/arguments.ts";
import { checkString, checkType, type TextType, type TextValue } from "../string/_conversion.ts";

/** One option of a command. Its key, in kebab case, is its flag: `dryRun` is `--dry-run`. */
export interface CommandOption {
  /**
   * A type as for `fromText`, or a list of choices. `"boolean"` makes a flag, which `--no-name`
   * turns off; `"count"` counts how often a flag is given.
   */
  type: TextType | "count" | readonly string[];
  /** One letter, as in `-v`. */
  short?: string;
  /** What the help says of it. */
  help?: string;
  /** The value when none is given. */
  default?: unknown;
  /** Makes it an error to give none. */
  required?: boolean;
  /** Collects every use into an array. Otherwise the last one counts. */
  multiple?: boolean;
  /** An environment variable to read when the option is not given. */
  env?: string;
}

/** Options by name. */
export type CommandOptions = Readonly<Record<string, CommandOption>>;

/** @internal What one use of an option is read as. */
type Item<Type> = Type extends readonly (infer Choice)[] ? Choice : TextValue<Type>;

/** @internal What the handler gets. */
type Value<Option extends CommandOption> = Option extends { multiple: true }
  ? Item<Option["type"]>[]
  : Option extends { required: true } | { type: "boolean" | "count" } ? Item<Option["type"]>
  : Option extends { default: infer Default }
    ? Item<Option["type"]> | (Default extends Item<Option["type"]> ? never : Default)
  : Item<Option["type"]> | undefined;

/** What a handler receives for {@linkcode CommandOptions}. */
export type CommandOptionValues<Options extends CommandOptions> = {
  -readonly [Name in keyof Options]: Value<Options[Name]>;
};

/** An option, checked. */
export interface Flag extends CommandOption {
  readonly key: string;
  /** Without its hyphens. */
  readonly long: string;
  readonly takesValue: boolean;
  /** Set on `--help` and `--version`, which never reach a handler. */
  readonly builtIn?: boolean;
}

/** `useHTTPProxy` is `use-http-proxy`, and `listURLs` is `list-urls`. */
export function kebab(key: string): string {
  return key.replace(/(?<=[\p{Ll}\d])\p{Lu}|(?<=\p{Lu})\p{Lu}(?=\p{Ll}{2})/gu, "-$&").toLowerCase();
}

/** The name that turns a boolean off. */
export function negationOf({ type, long }: Flag): string | undefined {
  return type === "boolean" ? `no-${long}` : undefined;
}

/** Throws unless each of `texts` is a string or left out. */
export function checkTexts(action: string, texts: Record<string, unknown>): void {
  for (const [name, text] of Object.entries(texts)) {
    if (text !== undefined) checkString(action, name, text);
  }
}

/** `inherited`, and then the flags that `options` define. */
export function defineFlags(action: string, options: CommandOptions, inherited: Flag[]): Flag[] {
  const flags = [...inherited];
  for (const [key, option] of Object.entries(options)) {
    const refusal = (cause: string) =>
      new TypeError(`Cannot ${action}: option ${describe(key)} ${cause}`);
    const { type, short, multiple, required, help, env } = Object(option) as CommandOption;
    if (!/^\p{L}[\p{L}\d_-]*$/u.test(key)) throw refusal("must be named by a word");
    if (Array.isArray(type)) {
      if (type.length === 0 || type.some((choice) => typeof choice !== "string")) {
        throw refusal("must have strings as its choices");
      }
    } else if (type !== "count") checkType(`${action}, option ${key}`, type);
    if (short !== undefined && !/^[A-Za-z]$/.test(short)) {
      throw refusal(`must have one letter as its short form, received ${describe(short)}`);
    }
    checkTexts(`${action}, option ${key}`, { help, env });
    const takesValue = type !== "boolean" && type !== "count";
    if (multiple && !takesValue) throw refusal("takes no value, so it cannot be multiple");
    if (
      option.default !== undefined && (required || (multiple && !Array.isArray(option.default)))
    ) {
      throw refusal(required ? "is required, so it has no default" : "needs an array as default");
    }
    const flag = { ...option, key, long: kebab(key), takesValue };
    const rival = flags.find((other) =>
      other.long === flag.long || (short && other.short === short) ||
      other.long === negationOf(flag) || negationOf(other) === flag.long
    );
    if (rival !== undefined) throw refusal(`clashes with --${rival.long}`);
    flags.push(flag);
  }
  return flags;
}
