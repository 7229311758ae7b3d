// Each parser reads 1 MB ten times, and 10 MB once. If its time is linear, the two take as long.
import { splitArguments } from "../string/arguments.ts";
import { parseBrackets } from "../string/brackets.ts";
import { parseKeyValues } from "../string/key_values.ts";
import { parseLines } from "../string/lines.ts";
import { Scanner } from "../string/scanner.ts";

function drain(items: Iterable<unknown>): void {
  for (const _ of items);
}

const PARSERS: Record<string, (text: string) => void> = {
  parseLines: (text) => drain(parseLines(text)),
  parseKeyValues: (text) => drain(parseKeyValues(text)),
  parseBrackets: (text) => drain(parseBrackets(text)),
  splitArguments: (text) => void splitArguments(text),
  Scanner(text) {
    for (const line of new Scanner(text).lines()) {
      line.includes("absent");
      while (line.next() !== undefined);
    }
  },
};

const SHAPES = {
  "many lines": 'some-key = "a longer value" # with a note\r\n',
  "one line": "some-key = value{inner-key another-value} ",
};

for (const [name, parse] of Object.entries(PARSERS)) {
  for (const [shape, unit] of Object.entries(SHAPES)) {
    const group = `${name}, ${shape}`;
    for (const megabytes of [1, 10]) {
      const text = Array(Math.round(megabytes * 1e6 / unit.length)).fill(unit).join("");
      const options = { group, baseline: megabytes === 1, n: 3, warmup: 1 };
      Deno.bench(`${group}: ${10 / megabytes} × ${megabytes} MB`, options, () => {
        for (let done = 0; done < 10; done += megabytes) parse(text);
      });
    }
  }
}
