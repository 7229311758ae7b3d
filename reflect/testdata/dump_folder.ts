import { setDumpFolder } from "../dump.ts";

/** A fresh folder that takes this thread's dumps until it is disposed of. */
export function dumpFolder() {
  const path = Deno.makeTempDirSync();
  setDumpFolder(path);
  return {
    path,
    texts: () =>
      [...Deno.readDirSync(path)].map(({ name }) => Deno.readTextFileSync(`${path}/${name}`)),
    [Symbol.dispose]() {
      setDumpFolder(undefined);
      Deno.removeSync(path, { recursive: true });
    },
  };
}
