import { local } from "./local.js";
import { pool } from "./pool.js";
import { shared } from "./shared.js";
import { unisolated } from "./unisolated.js";

globalThis.checks = { local, pool, shared, unisolated };
