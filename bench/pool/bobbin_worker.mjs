import { expose } from "../../jobs/expose.ts";
import work from "./work.mjs";

expose({ work });
