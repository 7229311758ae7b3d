// deno-lint-ignore-file no-import-prefix no-unversioned-import
import { type Channel, expose, xxh64 } from "jsr:@bobbin/kit";

export const tasks = expose({
  add: ({ a, b }: { a: number; b: number }) => a + b,
  hash: (text: string) => xxh64(text),
  spin() {
    for (;;);
  },
  count({ channel, limit }: { channel: Channel<number>; limit: number }) {
    for (let n = 1; n <= limit; n++) channel.sendSync(n);
    channel.close();
  },
});
