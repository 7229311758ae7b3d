/**
 * Path helpers that take either slash on every system. They look only at the text, never at the
 * disk. A path that ends in a slash, `.` or `..` names a folder, which has no file name to change.
 *
 * @module
 */
import { describe } from "../_internal/arguments.ts";

/** What `..` cannot leave: a network share, a drive or the leading slash. */
const ROOT = /^(?:[\\/]{2}[^\\/]+[\\/][^\\/]+[\\/]?|[A-Za-z]:[\\/]|[\\/])/;
/** A start whose repeated slashes have a meaning: `//host`, `https://host` or `file:///folder`. */
const MEANT_SLASHES = /^(?:[\\/]{2}(?=[^\\/])|(?:[A-Za-z][\w+.-]+:)+\/{2,3}(?![\\/]))/;
const SLASHES = /[\\/]+/g;

function checked(name: string, text: string): string {
  if (typeof text === "string") return text;
  throw new TypeError(`Cannot use path: ${name} must be a string, received ${describe(text)}`);
}

function isSlash(character: string | undefined): boolean {
  return character === "/" || character === "\\";
}

function withoutEndSlashes(path: string): string {
  let end = path.length;
  while (isSlash(path[end - 1])) end--;
  return path.slice(0, end);
}

/** The folder with its slash, the stem, and the extension with its dot. */
function split(path: string): [folder: string, stem: string, ending: string] {
  const start = Math.max(checked("path", path).lastIndexOf("/"), path.lastIndexOf("\\")) + 1;
  const name = path.slice(start);
  const dot = name.lastIndexOf(".");
  // The dots that start a name, as in `.env`, belong to its stem.
  const end = dot > 0 && /[^.]/.test(name.slice(0, dot)) ? dot : name.length;
  return [path.slice(0, start), name.slice(0, end), name.slice(end)];
}

function rename(path: string, name: (stem: string, ending: string) => string): string {
  const [folder, stem, ending] = split(path);
  return ["", ".", ".."].includes(stem) ? path : folder + name(stem, ending);
}

/**
 * The last part of a path, with its extension.
 *
 * @example
 * ```ts
 * import { paths } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(paths.fileName("C:\\Games/save.dat"), "save.dat");
 * ```
 */
export function fileName(path: string): string {
  const [, stem, ending] = split(path);
  return stem + ending;
}

/**
 * The file name without its extension.
 *
 * @example
 * ```ts
 * import { paths } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(paths.stem("out/pack.tar.gz"), "pack.tar");
 * assertEquals(paths.stem(".env"), ".env");
 * ```
 */
export function stem(path: string): string {
  return split(path)[1];
}

/**
 * What follows the last dot of the file name, or `""`.
 *
 * @example
 * ```ts
 * import { paths } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(paths.extension("out/pack.tar.gz"), "gz");
 * ```
 */
export function extension(path: string): string {
  return split(path)[2].slice(1);
}

/**
 * Replaces the file name, extension included.
 *
 * @example
 * ```ts
 * import { paths } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(paths.withFileName("img/cat.png", "dog.gif"), "img/dog.gif");
 * ```
 */
export function withFileName(path: string, name: string): string {
  checked("name", name);
  return rename(path, () => name);
}

/**
 * Replaces the file name and keeps the extension.
 *
 * @example
 * ```ts
 * import { paths } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(paths.withStem("img/cat.png", "dog"), "img/dog.png");
 * ```
 */
export function withStem(path: string, stem: string): string {
  checked("stem", stem);
  return rename(path, (_, ending) => stem + ending);
}

/**
 * Adds text to the file name, before the extension.
 *
 * @example
 * ```ts
 * import { paths } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(paths.appendToStem("img/cat.png", "@2x"), "img/cat@2x.png");
 * ```
 */
export function appendToStem(path: string, text: string): string {
  checked("text", text);
  return rename(path, (stem, ending) => stem + text + ending);
}

/**
 * Replaces or adds the extension, given with or without its dot. `""` removes it.
 *
 * @example
 * ```ts
 * import { paths } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(paths.withExtension("img/cat.png", "webp"), "img/cat.webp");
 * ```
 */
export function withExtension(path: string, extension: string): string {
  const bare = checked("extension", extension).replace(/^\./, "");
  return rename(path, (stem) => bare === "" ? stem : `${stem}.${bare}`);
}

/**
 * Everything up to and including the last slash, or `""`.
 *
 * @example
 * ```ts
 * import { paths } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(paths.folderPath("/srv/www/index.html"), "/srv/www/");
 * ```
 */
export function folderPath(path: string): string {
  return split(path)[0];
}

/**
 * The last part of {@linkcode folderPath}.
 *
 * @example
 * ```ts
 * import { paths } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(paths.folderName("/srv/www/index.html"), "www");
 * ```
 */
export function folderName(path: string): string {
  return fileName(withoutEndSlashes(folderPath(path)));
}

/**
 * Cancels each `..` against the folder before it, and gives forward slashes. A root is never left;
 * a relative path keeps the `..` that it starts with.
 *
 * @example
 * ```ts
 * import { paths } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(paths.mergeParents("a\\b\\..\\c.txt"), "a/c.txt");
 * assertEquals(paths.mergeParents("a/../../b"), "../b");
 * ```
 */
export function mergeParents(path: string): string {
  const root = ROOT.exec(checked("path", path))?.[0] ?? "";
  const parts: string[] = [];
  for (const part of path.slice(root.length).split(SLASHES)) {
    if (part !== "..") {
      if (part !== "") parts.push(part);
      continue;
    }
    while (parts.at(-1) === ".") parts.pop();
    if (parts.length > 0 && parts.at(-1) !== "..") parts.pop();
    else if (root === "") parts.push("..");
  }
  const end = parts.length > 0 && isSlash(path.at(-1)) ? "/" : "";
  return root.replaceAll("\\", "/") + parts.join("/") + end;
}

/**
 * Writes each run of slashes as one `separator`, but keeps the two that start a network path. Any
 * other separator than a slash changes nothing.
 *
 * @example
 * ```ts
 * import { paths } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(paths.normalize("C:\\Games//save.dat"), "C:/Games/save.dat");
 * ```
 */
export function normalize(path: string, separator: "/" | "\\" = "/"): string {
  checked("path", path);
  if (!isSlash(checked("separator", separator))) return path;
  const isNetwork = /^[\\/]{2}[^\\/]/.test(path);
  return (isNetwork ? separator : "") + path.replace(SLASHES, separator);
}

/**
 * Joins parts with one forward slash between them and none at the end. Only the first part can make
 * the result absolute. Empty parts are left out, and so are repeated slashes, apart from those
 * that start a network path or follow a URL's scheme.
 *
 * @example
 * ```ts
 * import { paths } from "@bobbin/kit/io";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(paths.combine("/var/", "/log//", "app.txt"), "/var/log/app.txt");
 * ```
 */
export function combine(...parts: string[]): string {
  const [first = "", ...others] = parts.map((part) => checked("each part", part));
  const single = (part: string) => withoutEndSlashes(part).replace(SLASHES, (run) => run[0]!);
  const rest = others.map((part) => single(part).replace(/^[\\/]/, ""));
  const [prefix = ""] = MEANT_SLASHES.exec(first) ?? [];
  const start = prefix + single(first.slice(prefix.length));
  if (prefix !== "" && start === prefix) return prefix + rest.filter(Boolean).join("/");
  // These lose their meaning with their slash.
  const isRoot = isSlash(first.at(-1)) && /^(?:[A-Za-z]:)?$/.test(start);
  return isRoot
    ? `${start}/${rest.filter(Boolean).join("/")}`
    : [start, ...rest].filter(Boolean).join("/");
}
