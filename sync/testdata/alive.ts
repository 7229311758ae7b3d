// A pending wait keeps the process alive; the idle objects that are left do not.

import { Dispatcher, ResetEvent, StopSource } from "../mod.ts";

const source = StopSource.from(new StopSource().handle);
source.token.onStop(() => {});
new Dispatcher().on("never", () => {}, { signal: source.token });

const event = new ResetEvent();
Deno.unrefTimer(setTimeout(() => ResetEvent.from(event.handle).set(), 50));
await event.wait();
await event.wait({ timeout: 1 }).catch(() => {});
console.log("woken");
