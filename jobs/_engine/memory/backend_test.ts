import { JobEngine } from "../../job_engine.ts";
import { contract } from "../../testdata/contract.ts";

contract("In memory", (options) => new JobEngine(options));
