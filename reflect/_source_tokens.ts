/** A word, literal or sign of JavaScript source, or a bracketed group of them. */
export interface Token {
  /** The token's text. For a group, its opening bracket. */
  readonly text: string;
  /** What is between the brackets of a group. */
  readonly inside?: Token[];
}

const BLANK = /(?:\s+|\/\/.*|\/\*[^]*?\*\/)*/y;
const TOKEN =
  /[\p{ID_Continue}$#\u200c\u200d]+|"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'|=>|\.\.\.|\+\+|--|[^]/uy;
const REGEXP = /\/(?:[^\\/[\n]|\\.|\[(?:[^\\\]\n]|\\.)*\])+\/\w*/y;
const TEMPLATE_TEXT = /(?:[^`\\$]|\\[^]|\$(?!\{))*(?:`|\$\{)/y;
const ENDS_VALUE = /^(?:[\p{ID_Continue}$#"'`([]|\/.|\+\+|--)/u;
const STARTS_VALUE =
  /^(?:return|typeof|instanceof|in|of|void|delete|throw|case|do|else|yield|await)$/;

/** Whether a slash after these tokens starts a regular expression, and is no division. */
function expectsValue(tokens: Token[]): boolean {
  const [last, before] = [tokens.at(-1)?.text ?? "", tokens.at(-2)?.text ?? ""];
  if (last === "(") return /^(?:if|while|for)$/.test(before);
  return !ENDS_VALUE.test(last) || (STARTS_VALUE.test(last) && before !== ".");
}

/** Splits source that an engine has accepted. Comments are dropped and brackets nest. */
export function tokenize(source: string): Token[] {
  let at = 0;

  function take(pattern: RegExp): string | undefined {
    pattern.lastIndex = at;
    const text = pattern.exec(source)?.[0];
    at += text?.length ?? 0;
    return text;
  }

  function group(): Token[] {
    const tokens: Token[] = [];
    for (take(BLANK); at < source.length; take(BLANK)) {
      const text = (source[at] === "/" && expectsValue(tokens) && take(REGEXP)) || take(TOKEN)!;
      if (")]}".includes(text)) break;
      if (text === "`") { while (take(TEMPLATE_TEXT)?.endsWith("${")) group(); }
      tokens.push("([{".includes(text) ? { text, inside: group() } : { text });
    }
    return tokens;
  }

  return group();
}
