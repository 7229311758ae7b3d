import { expose } from "../../expose.ts";
import "./tasks.ts";

await new Promise((resolve) => setTimeout(resolve, 50));
expose({ late: (value: unknown) => value });
