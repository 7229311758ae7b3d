import { contract } from "./testdata/contract.ts";
import { opener } from "./testdata/sqlite_helpers.ts";

contract("SQLite, one engine", opener(0));
contract("SQLite, one adds and two run", opener(2));
