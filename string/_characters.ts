import { describe } from "../_internal/arguments.ts";

/** A set of characters: those of a string, or those that a function accepts. */
export type Characters = string | ((character: string) => boolean);

/** Whether `String.prototype.trim` would remove this code point. */
export function isSpace(code: number): boolean {
  if (code < 0xa0) return code === 0x20 || (code >= 0x09 && code <= 0x0d);
  return code === 0xa0 || code === 0x1680 || (code >= 0x2000 && code <= 0x200a) ||
    code === 0x2028 || code === 0x2029 || code === 0x202f || code === 0x205f || code === 0x3000 ||
    code === 0xfeff;
}

/** {@linkcode Characters}, made quick to ask. */
export class CharacterSet {
  /** The answers for ASCII, unless they come from the user's function. */
  readonly #ascii: Uint8Array | undefined;
  readonly #test: (code: number) => boolean;

  constructor(test: (code: number) => boolean, tabulate: boolean) {
    this.#test = test;
    if (tabulate) this.#ascii = new Uint8Array(128).map((_, code) => Number(test(code)));
  }

  has(code: number): boolean {
    const ascii = this.#ascii;
    return code < 128 && ascii !== undefined ? ascii[code] === 1 : this.#test(code);
  }
}

let spaces: CharacterSet | undefined;
let known: Map<string, CharacterSet> | undefined;

/** The set for `characters`; white space if there are none. */
export function characterSet(action: string, characters: Characters | undefined): CharacterSet {
  if (characters === undefined) return spaces ??= new CharacterSet(isSpace, true);
  if (typeof characters === "string") return known?.get(characters) ?? remember(characters);
  if (typeof characters === "function") {
    return new CharacterSet((code) => characters(String.fromCodePoint(code)), false);
  }
  throw new TypeError(
    `Cannot ${action}: characters must be a string or a function, received ${describe(characters)}`,
  );
}

function remember(characters: string): CharacterSet {
  const codes = new Set(Array.from(characters, (character) => character.codePointAt(0)));
  const set = new CharacterSet((code) => codes.has(code), true);
  if (known === undefined || known.size >= 64) known = new Map();
  known.set(characters, set);
  return set;
}
