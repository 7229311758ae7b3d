// serialize and deserialize beside superjson, from a value to text and back.

import superjson from "superjson";
import { deserialize, serialize } from "../reflect/serialize.ts";

const plain = (id: number) => ({
  id,
  name: `user ${id}`,
  active: true,
  score: id / 3,
  tags: ["reader", "writer"],
  address: { city: "Leeds", postcode: "LS1" },
});

const rich = (id: number) => ({
  id: BigInt(id) << 40n,
  name: `user ${id}`,
  created: new Date(1_700_000_000_000 + id),
  roles: new Set(["reader", "writer"]),
  visits: new Map([["home", id], ["help", 2]]),
  manager: undefined,
});

const samples: Record<string, unknown> = {
  "plain record": plain(1),
  "200 plain records": Array.from({ length: 200 }, (_, id) => plain(id)),
  "rich record": rich(1),
  "200 rich records": Array.from({ length: 200 }, (_, id) => rich(id)),
};

for (const [sample, value] of Object.entries(samples)) {
  const [ours, theirs] = [serialize(value), superjson.stringify(value)];
  let group = `serialize ${sample}`;
  Deno.bench("superjson", { group }, () => void superjson.stringify(value));
  Deno.bench("Bobbin", { group, baseline: true }, () => void serialize(value));
  group = `deserialize ${sample}`;
  Deno.bench("superjson", { group }, () => void superjson.parse(theirs));
  // The floor: both begin by parsing the text.
  Deno.bench("JSON.parse alone", { group }, () => void JSON.parse(ours));
  Deno.bench("Bobbin", { group, baseline: true }, () => void deserialize(ours));
}
