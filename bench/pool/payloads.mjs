// The data that the benchmarks send. Each function takes a seed, and gives the same data for the
// same seed. Everything has been through JSON.parse or a decoder, as a server's data has.

const WORDS = ("the of and to in is that for it with as was on be by this are from at or an have " +
  "thread queue worker record message result buffer server request number string")
  .split(" ");
const RUSSIAN = "и в не на что поток очередь запись сообщение результат сервер запрос".split(
  " ",
);
const CITIES = [
  "Paris",
  "Lagos",
  "São Paulo",
  "Osaka",
  "Toronto",
  "Melbourne",
  "Mumbai",
];

/** A generator of whole numbers below its argument. */
function generator(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return (limit) => {
    state = (Math.imul(state, 1103515245) + 12345) | 0;
    return (state >>> 8) % limit;
  };
}

const parsed = (value) => JSON.parse(JSON.stringify(value));
const list = (length, make) => Array.from({ length }, (_, index) => make(index));
const phrase = (random, count, joint = " ", words = WORDS) =>
  list(count, () => words[random(words.length)]).join(joint);

function record(random, id) {
  return {
    id,
    name: phrase(random, 2),
    email: `${phrase(random, 2, ".")}${id}@example.com`,
    active: random(3) > 0,
    score: random(10_000) / 100,
    city: CITIES[random(CITIES.length)],
    createdAt: new Date(1.7e12 + random(1e7) * 1000).toISOString(),
  };
}

/** Records of seven fields, about 140 bytes each as JSON. */
export function records(count, seed) {
  const random = generator(seed);
  return parsed(list(count, (id) => record(random, id)));
}

/** Records with nulls and optional fields, two of which are a list and an object. */
export function unevenRecords(count, seed) {
  const random = generator(seed);
  return parsed(list(count, (id) => ({
    ...record(random, id),
    email: random(4) === 0 ? null : `user${id}@example.com`,
    phone: random(2) === 0 ? undefined : `+33 ${random(1e7)}`,
    manager: random(3) === 0 ? null : random(count),
    tags: random(3) === 0 ? list(random(4), () => phrase(random, 1)) : undefined,
    address: random(4) === 0 ? { street: phrase(random, 3), zip: random(1e5) } : undefined,
  })));
}

/** A package.json of about 2 kB. No two have the same scripts or dependencies. */
export function manifest(seed) {
  const random = generator(seed);
  const table = (count, make) =>
    Object.fromEntries(list(count, () => [phrase(random, 2, "-"), make()]));
  const version = () => `^${random(20)}.${random(30)}.${random(10)}`;
  const file = (extension) => `./dist/${phrase(random, 1)}.${extension}`;
  return parsed({
    name: phrase(random, 2, "-"),
    version: version().slice(1),
    description: phrase(random, 14),
    keywords: list(6, () => phrase(random, 1)),
    private: false,
    repository: {
      type: "git",
      url: `https://example.com/${phrase(random, 2, "/")}.git`,
    },
    author: {
      name: phrase(random, 2),
      email: `${phrase(random, 1)}@example.com`,
    },
    files: ["dist", "README.md"],
    exports: table(
      4,
      () => ({ types: file("d.ts"), import: file("js"), require: file("cjs") }),
    ),
    scripts: table(9, () => phrase(random, 6)),
    dependencies: table(10, version),
    devDependencies: table(22, version),
    engines: { node: ">=20" },
  });
}

/** ASCII text of that many bytes. */
export function text(size, seed) {
  const sample = phrase(generator(seed), 2000);
  return parsed(sample.repeat(Math.ceil(size / sample.length)).slice(0, size));
}

/** Cyrillic text of that many bytes as UTF-16. */
export function russianText(size, seed) {
  const sample = phrase(generator(seed), 2000, " ", RUSSIAN);
  return parsed(
    sample.repeat(Math.ceil(size / sample.length)).slice(0, size / 2),
  );
}

export function bytes(size, seed) {
  return new Uint8Array(size).fill(seed + 1);
}

export function numbers(count, seed) {
  const random = generator(seed);
  return parsed(list(count, () => random(1e6) / 100));
}

/** A page of about 8 kB, with headings, emphasis, links, lists, code and tables. */
export function markdown(seed) {
  const random = generator(seed);
  const say = (count) => phrase(random, count);
  const section = () =>
    [
      `## ${say(4)}`,
      `${say(30)} **${say(3)}** ${say(20)} [${say(2)}](/${say(1)}) \`${say(1)}\` ${say(25)}.`,
      list(4, () => `- ${say(6)} _${say(2)}_`).join("\n"),
      `\`\`\`js\n${list(4, () => `${say(1)}(${random(99)});`).join("\n")}\n\`\`\``,
      `| a | b |\n| - | - |\n${list(3, () => `| ${say(2)} | ${say(3)} |`).join("\n")}`,
    ].join("\n\n");
  return parsed(list(10, section).join("\n\n"));
}
