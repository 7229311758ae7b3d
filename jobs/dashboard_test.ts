// The dashboard's routes. Its page is driven in Chromium by _tools/ci/dashboard.

import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { test } from "../_tools/testing.ts";
import { dashboard } from "./dashboard.ts";
import { JobEngine } from "./job_engine.ts";
import { echo, fail, reaches } from "./testdata/contract_helpers.ts";
import { stateOf } from "./testdata/engine/helpers.ts";

const VIEWS = [
  "",
  "/",
  "/metrics",
  "/api/overview",
  "/api/jobs",
  "/api/job?id=1",
];
const ACTIONS = ["retry", "cancel", "start", "pause", "resume"].map((name) => `/api/${name}?id=1`);
const ACT = { method: "POST", headers: { "x-bobbin-action": "1" } };

function serve(engine, authorize = () => "write") {
  const handle = dashboard({ engine, base: "/jobs/", authorize });
  const get = (path, init) => handle(new Request(`http://app.test/jobs${path}`, init));
  const statuses = (paths, init) =>
    Promise.all(paths.map(async (p) => (await get(p, init)).status));
  return {
    get,
    statuses,
    json: async (path, init) => (await get(path, init)).json(),
  };
}

test("dashboard() needs authorize, an engine and a path", async () => {
  await using engine = new JobEngine({ types: { echo } });
  const authorize = () => false;
  assertThrows(() => dashboard({ engine }), TypeError, "authorize");
  assertThrows(() => dashboard({ authorize }), TypeError, "engine");
  assertThrows(
    () => dashboard({ engine, authorize, pools: { a: {} } }),
    TypeError,
    "pools.a",
  );
  for (const base of ["jobs", "//host", "/a?b", 1]) {
    assertThrows(
      () => dashboard({ engine, authorize, base }),
      TypeError,
      "base",
    );
  }
});

test("Every route is denied unless authorize answers read or write", async () => {
  await using engine = new JobEngine({ types: { echo } });
  const job = await engine.add("echo", "secret", { held: true });
  const refusals = [
    () => false,
    () => {},
    () => "",
    () => fail.run("bad token"),
    () => null.user,
  ];
  for (const authorize of refusals) {
    const { statuses } = serve(engine, authorize);
    const all = [
      ...await statuses([...VIEWS, "/other"]),
      ...await statuses(ACTIONS, ACT),
    ];
    assertEquals(new Set(all), new Set([403]));
  }
  const reader = serve(engine, () => Promise.resolve("read"));
  assertEquals(new Set(await reader.statuses(VIEWS)), new Set([200]));
  assertEquals(new Set(await reader.statuses(ACTIONS, ACT)), new Set([403]));
  assertEquals(await reader.statuses(["/other", "ter/metrics"]), [404, 404]);
  assertEquals([await stateOf(job), (await engine.overview()).paused], [
    "held",
    false,
  ]);
});

test("An action is refused unless it comes from the page's own origin", async () => {
  await using engine = new JobEngine({ types: { echo } });
  const { get, statuses } = serve(engine);
  const pause = async (headers) =>
    (await get("/api/pause", {
      ...ACT,
      headers: { ...ACT.headers, ...headers },
    })).status;
  assertEquals(new Set(await statuses(ACTIONS)), new Set([405]));
  assertEquals(
    new Set(await statuses(ACTIONS, { method: "POST" })),
    new Set([403]),
  );
  for (const site of ["cross-site", "same-site"]) {
    assertEquals(await pause({ "sec-fetch-site": site }), 403);
  }
  for (const origin of ["http://other.test", "http://app.test:81", "null"]) {
    assertEquals(await pause({ origin }), 403);
  }
  assertEquals((await engine.overview()).paused, false);
  for (
    const own of [{}, { origin: "http://app.test" }, {
      "sec-fetch-site": "same-origin",
    }]
  ) {
    assertEquals(await pause(own), 200);
  }
  assertEquals((await engine.overview()).paused, true);
});

test("An action that cannot be done says why", async () => {
  await using engine = new JobEngine({ types: { echo } });
  const { get } = serve(engine);
  await (await engine.add("echo")).result();
  await engine.add("echo", 0, { held: true });
  const cases = [
    ["cancel?id=1", 409, "already ended"],
    ["start?id=1", 409, "not held"],
    ["cancel?id=9", 404, "unknown"],
    ["retry?id=2", 400, "still held"],
    ["retry", 400, "no id"],
    ["pause?group=x", 400, '"default"'],
  ];
  for (const [path, status, words] of cases) {
    const response = await get(`/api/${path}`, ACT);
    assertEquals(response.status, status);
    assertStringIncludes(await response.text(), words);
  }
  assertEquals((await get("/api/jobs?limit=many")).status, 400);
});

test("Large, deep, circular and unreadable values are cut short", async () => {
  const loop = {
    big: 1n,
    when: new Date(0),
    map: new Map([["a b", Uint8Array.of(1, 2)]]),
  };
  loop.self = loop;
  const unreadable = {
    get secret() {
      throw new Error();
    },
  };
  const deep = Array(10_000).fill().reduce((inner) => [inner], 0);
  const inputs = [
    loop,
    unreadable,
    deep,
    "x".repeat(1e7),
    Array(1e6).fill(7),
    new Uint8Array(1e7),
  ];
  await using engine = new JobEngine({ types: { echo } });
  const jobs = await engine.addMany("echo", inputs);
  await engine.idle();
  const { get, json } = serve(engine);
  const rows = (await json("/api/jobs")).jobs.map(({ input }) => input)
    .reverse();
  assertEquals(rows.slice(0, 2), [
    '{big: 1n, when: 1970-01-01T00:00:00.000Z, map: Map [["a b", Uint8Array [1, 2]]],…',
    "{secret: [unreadable]",
  ]);
  assert(rows.every((row) => row.length <= 81));
  assertStringIncludes(
    (await json("/api/job?id=1")).job.input,
    "\n  self: [circular]\n}",
  );
  for (const { id } of jobs) {
    assert((await (await get(`/api/job?id=${id}`)).text()).length < 30_000);
  }
});

test("A job shows its chain of errors, and a bounded tree of children", async () => {
  const run = async (_, { addChild }) => {
    await addChild("fail", "why", { delay: 1 });
    for (let i = 0; i < 70; i++) await addChild("echo", i);
  };
  await using engine = new JobEngine({
    types: { echo, fail, top: { run } },
    onError() {},
  });
  await reaches(await engine.add("top"), "failed");
  const { errors, children, omitted } = (await serve(engine).json("/api/job?id=1")).job;
  assertEquals([errors[0].childId, errors[1].title, errors.length], [
    "2",
    "RangeError: why",
    2,
  ]);
  assertEquals([children.length, omitted, children[0].state], [
    50,
    21,
    "failed",
  ]);
});

test("Names stay text in the labels of metrics", async () => {
  const name = 'a"} 1\nb\\';
  await using engine = new JobEngine({
    groups: { [name]: {} },
    types: { a: { ...echo, group: name } },
  });
  await (await engine.add("a")).result();
  const lines = (await (await serve(engine).get("/metrics")).text()).split(
    "\n",
  );
  const label = String.raw`group="a\"} 1\nb\\"`;
  assert(
    lines.includes(`bobbin_jobs_ended_total{${label},state="completed"} 1`),
  );
  assert(lines.includes(`bobbin_group_concurrency{${label}} +Inf`));
  assertEquals(lines.filter((line) => !/^(# |bobbin_|$)/.test(line)), []);
});
