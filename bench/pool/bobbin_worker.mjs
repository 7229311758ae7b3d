import { expose } from "../../jobs/expose.ts";
import * as tasks from "./tasks.mjs";

expose({ ...tasks });
