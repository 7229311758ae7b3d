import { expose } from "../../expose.ts";

await new Promise((resolve) => setTimeout(resolve, 50));
expose({ late: (value: unknown) => value });
