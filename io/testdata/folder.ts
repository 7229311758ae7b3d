import { dirname } from "node:path";

/** A temporary folder with these files, for `using`. */
export function tempFolder(files: Record<string, string | Uint8Array> = {}) {
  const path = Deno.realPathSync(Deno.makeTempDirSync());
  const at = (name: string) => `${path}/${name}`;
  for (const [name, data] of Object.entries(files)) {
    Deno.mkdirSync(dirname(at(name)), { recursive: true });
    Deno.writeFileSync(at(name), typeof data === "string" ? new TextEncoder().encode(data) : data);
  }
  return {
    path,
    at,
    text: (name: string) => Deno.readTextFileSync(at(name)),
    names: () => [...Deno.readDirSync(path)].map(({ name }) => name).sort(),
    [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }),
  };
}
