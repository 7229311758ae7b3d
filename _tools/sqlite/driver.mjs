import process from "node:process";

const builtin = process.getBuiltinModule("node:sqlite")?.DatabaseSync;

/** What a program passes as `driver`: nothing, except on Node 20. */
export const driver = builtin ? undefined : (await import("better-sqlite3")).default;

/** The class that opens a database on this runtime. */
export const Database = builtin ?? driver;
