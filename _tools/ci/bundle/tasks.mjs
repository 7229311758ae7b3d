import { expose, xxh64 } from "@bobbin/kit";

expose({
  hash: (text) => xxh64(text),
  send: (channel) => channel.sendSync("hello"),
});
