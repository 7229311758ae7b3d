import { parseXml } from "@rgrove/parse-xml";
import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { test } from "../_tools/testing.ts";
import { Source } from "./_tree.ts";
import { scanXml } from "./_xml_scanner.ts";

const DOCUMENT = `<?xml version="1.0" encoding='UTF-8' standalone="yes" ?><!-- a -->
<!DOCTYPE r PUBLIC "p" 's' [ <!ENTITY e "x"> ] ><?go on?>
<r xmlns:é="u" a = 'x\t&#10;&lt;"'>t&amp;&#x1F98A;<é:b-1.c/><![CDATA[<&]]]><d k="">🦊 ]]</d ><?p?></r> `;

const PIECES = [
  ..."<>/&;#'\"=![]?-: \n\tx1é·×🦊\x01\ufffe",
  "",
  "--",
  "]]>",
  "<a>",
  "</d>",
  "&#0;",
  "&#xD800;",
];

function ours(text) {
  const stack = [{ children: [] }];
  scanXml(new Source("read XML", text, { line: 1, column: 1 }), {
    open: (name, attributes) =>
      stack.push({ name, attributes: [...attributes], text: "", children: [] }),
    text: (more) => stack.at(-1).text += more,
    close: () => stack.at(-2).children.push(stack.pop()),
  });
  return stack[0].children[0];
}

function theirs(text) {
  const convert = ({ name, attributes, children }) => ({
    name,
    attributes: Object.entries(attributes),
    text: children.filter(({ type }) => type === "text").map(({ text }) => text).join(""),
    children: children.filter(({ type }) => type === "element").map(convert),
  });
  return convert(parseXml(text.trimStart()).root);
}

function attempt(parse, text) {
  try {
    return parse(text);
  } catch (error) {
    if (parse === ours) assert(error instanceof SyntaxError && error.line > 0, error.stack);
    return "refused";
  }
}

test("scanXml() accepts, refuses and reads what parse-xml does", () => {
  const edit = fc.tuple(fc.nat(DOCUMENT.length), fc.nat(3), fc.constantFrom(...PIECES));
  let accepted = 0;
  fc.assert(
    fc.property(fc.array(edit, { maxLength: 2 }), (edits) => {
      const text = edits.reduce(
        (all, [at, cut, piece]) => all.slice(0, at) + piece + all.slice(at + cut),
        DOCUMENT,
      );
      const [got, expected] = [attempt(ours, text), attempt(theirs, text)];
      // The declaration and the DTD give no values, and are checked less strictly.
      const inProlog = edits.some(([at]) => at < DOCUMENT.indexOf("<?go"));
      if (expected !== "refused" || !inProlog) assertEquals(got, expected, text);
      if (got !== "refused") accepted++;
    }),
    { seed: 18, numRuns: 3000 },
  );
  assert(accepted > 1000 && accepted < 2500, `${accepted} accepted`);
});
