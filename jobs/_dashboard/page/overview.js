// The groups with their charts, the schedules, and the pools.

import { h } from "./dom.js";
import {
  count,
  duration,
  FINAL_STATES,
  linkTo,
  LIVE_STATES,
  relativeTime,
  section,
  stateName,
  table,
} from "./parts.js";

/** How many seconds a chart covers. */
const SPAN = 60;
const CHART_HEIGHT = 100;

/** The overviews of the last `SPAN` seconds, oldest first. */
const samples = [];

export function remember(overview) {
  samples.push(overview);
  while (samples[1]?.now < overview.now - SPAN * 1000) samples.shift();
}

/** Between each two samples, how many jobs of the group a second completed and how many failed. */
function ratesOf(name) {
  const points = samples.flatMap(({ now, groups }) => {
    const counts = groups.find((group) => group.name === name)?.counts;
    return counts ? [{ now, good: counts.completed, bad: counts.failed + counts.timedOut }] : [];
  });
  // An action refreshes the page early, and so short a stretch would show as a spike.
  let last;
  const spaced = points.filter((point) => !(point.now - last < 500) && (last = point.now));
  return spaced.slice(1).map((to, i) => {
    const from = spaced[i];
    const rate = (key) => Math.max(to[key] - from[key], 0) * 1000 / (to.now - from.now);
    return { from: from.now, to: to.now, good: rate("good"), bad: rate("bad") };
  });
}

function chart(name, now) {
  const rates = ratesOf(name);
  const peak = Math.max(0, ...rates.map(({ good, bad }) => good + bad));
  const bars = rates.flatMap(({ from, to, good, bad }) => {
    const [x, width] = [
      SPAN + (from - now) / 1000,
      Math.max((to - from) / 1000 - 0.2, 0.3),
    ];
    const size = (rate) => rate && rate / peak * CHART_HEIGHT;
    const bar = (kind, top, height) =>
      h("rect", { class: kind, x, width, y: CHART_HEIGHT - top, height });
    return [
      bar("completed", size(good), size(good)),
      bar("failed", size(good + bad), size(bad)),
    ];
  });
  const recent = rates.slice(-5);
  const mean = recent.reduce((sum, { good, bad }) => sum + good + bad, 0) /
    (recent.length || 1);
  const label = `Jobs that ended each second in the last minute, ${count(peak)} at most`;
  const box = {
    viewBox: `0 0 ${SPAN} ${CHART_HEIGHT}`,
    preserveAspectRatio: "none",
  };
  return h(
    "figure",
    null,
    h("svg", { ...box, role: "img", "aria-label": label }, bars),
    h(
      "figcaption",
      null,
      h("span", null, h("strong", null, count(mean)), " jobs/s"),
      h("span", null, `last minute, peak ${count(peak)}`),
    ),
  );
}

function limitsOf({ concurrency, rate, delay, maxQueued }) {
  const limits = [
    concurrency === 0 ? "done by outside code" : concurrency && `${count(concurrency)} at once`,
    rate && `${count(rate.max)} per ${duration(rate.per)}`,
    delay && `${duration(delay)} apart`,
    maxQueued && `queue of ${count(maxQueued)}`,
  ];
  return limits.filter(Boolean).join(" · ") || "no limits";
}

/** Pauses or resumes a group, or without one, the engine. */
export function pauseButton(paused, group, act) {
  const [action, verb] = paused ? ["resume", "Resume"] : ["pause", "Pause"];
  const label = group === undefined ? `${verb} all` : verb;
  const props = {
    "aria-label": `${verb} ${group ?? "all"}`,
    onclick: () => act(action, { group }),
  };
  return act && h("button", props, label);
}

function groupCard(group, overview, act) {
  const { name, paused, counts } = group;
  const figure = (state) => {
    const href = linkTo({
      group: name,
      state,
      type: undefined,
      limit: undefined,
    });
    const kind = counts[state] === 0 ? "none" : state;
    const number = h("strong", null, count(counts[state]));
    return h(
      "a",
      { href, class: kind },
      number,
      " ",
      h("span", null, stateName(state)),
    );
  };
  return h(
    "article",
    { key: name, class: "card group" },
    h(
      "header",
      null,
      h("h3", null, name),
      (paused || overview.paused) &&
        h("span", { class: "badge held" }, "paused"),
      pauseButton(paused, name, act),
    ),
    h("p", { class: "muted" }, limitsOf(group)),
    chart(name, overview.now),
    h(
      "div",
      { class: "figures" },
      [...LIVE_STATES, ...FINAL_STATES].map(figure),
    ),
  );
}

export function groupsView(overview, act) {
  const cards = overview.groups.map((group) => groupCard(group, overview, act));
  return section("groups", "Groups", h("div", { class: "cards" }, cards));
}

export function schedulesView({ schedules, now }) {
  const rows = schedules.map(({ name, type, when, next }) => ({
    key: name,
    cells: [
      name,
      h(
        "a",
        { href: linkTo({ type, group: undefined, state: undefined }) },
        type,
      ),
      h("code", null, when),
      next ? relativeTime(next, now) : "never",
    ],
  }));
  const columns = [["Schedule"], ["Type"], ["When"], ["Next", "number"]];
  return rows.length > 0 &&
    section("schedules", "Schedules", table("Schedules", columns, rows));
}

export function poolsView({ pools }) {
  const times = ({ p50, p99 }) => `${duration(p50)} / ${duration(p99)}`;
  const rows = pools.map((pool) => ({
    key: pool.name,
    cells: [
      pool.name,
      ...[pool.threads, pool.running, pool.queued, pool.completed, pool.failed]
        .map(count),
      times(pool.waitTime),
      times(pool.runTime),
    ],
  }));
  const titles = [
    "Threads",
    "Running",
    "Backlog",
    "Done",
    "Failed",
    "Wait p50/p99",
    "Run p50/p99",
  ];
  const columns = [["Pool"], ...titles.map((title) => [title, "number"])];
  return rows.length > 0 &&
    section("pools", "Pools", table("Pools", columns, rows));
}
