// Fails in the way that the first argument names, with dumps in the folder that the second names.
import { rememberTraceLine } from "../../io/_recent_trace.ts";
import { panic } from "../check.ts";
import { installCrashHandler, setDumpFolder } from "../dump.ts";

const [way, folder] = Deno.args;
setDumpFolder(folder);
const handlers = [installCrashHandler(), installCrashHandler()];
rememberTraceLine("opened the ledger");
const error = new Error("Job failed", { cause: new RangeError("Disk is full") });

if (way === "uninstalled") handlers.forEach((handler) => handler.uninstall());
if (way === "survives") addEventListener("error", (event) => event.preventDefault());
if (way === "rejection") Promise.reject(error);
else if (way === "module") throw error;
else if (way === "panic") {
  try {
    panic("Job failed");
  } finally {
    console.log("finally");
  }
} else {
  for (let i = 0; i < 15; i++) {
    setTimeout(() => {
      throw error;
    });
  }
}
