import { spawn } from "../../spawn.ts";

export const sum: number = await spawn((n: number) => Promise.resolve(n + 1), 1).join();
export const none: string = await spawn(() => "no input").join();
spawn((_, context) => context.sleep(1));
spawn((text, context) => context.stopRequested || text.length, "inferred");
// @ts-expect-error: the input is a number
spawn((n: number) => n, "1");
// @ts-expect-error: the input is missing
spawn((n: number) => n);

type Count = (text: string) => number;
const address = { source: import.meta.url, name: "count" };
export const count: number = await spawn<Count>(address, "text").join();
// @ts-expect-error: the input is a string
spawn<Count>(address, 1);
