// The part of the checksum example that runs on the pool's threads.

import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { Xxh64 } from "@bobbin/kit/io/xxh64";
import { expose } from "@bobbin/kit/jobs/expose";

const chunk = new Uint8Array(256 * 1024);

export const tasks = expose({
  /** The XXH64 of a file of any size. */
  hashFile(path: string, context): bigint {
    const file = openSync(path, "r");
    try {
      const { size } = fstatSync(file);
      const hash = new Xxh64();
      let done = 0;
      for (let length; !context.stopRequested && (length = readSync(file, chunk)) > 0;) {
        hash.update(chunk.subarray(0, length));
        if ((done += length) < size) context.progress(done / size);
      }
      return hash.digest();
    } finally {
      closeSync(file);
    }
  },
});
