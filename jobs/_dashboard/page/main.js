// Fetches what the address asks for, every second, and draws it.

import { h, patch } from "./dom.js";
import { jobView, listView, PAGE_SIZE } from "./jobs.js";
import { groupsView, pauseButton, poolsView, remember, schedulesView } from "./overview.js";
import { currentView, linkTo, queryOf } from "./parts.js";

const REFRESH_MS = 1000;
const PATIENCE_MS = 15_000;
const DONE = {
  retry: "Added a new job",
  cancel: "Cancelled",
  start: "Started",
  pause: "Paused",
  resume: "Resumed",
};

// Not the address itself, which may hold a user name and password that `fetch` would refuse.
const API = `${location.origin}${location.pathname.replace(/\/+$/, "")}/api/`;
const shown = {
  overview: undefined,
  list: undefined,
  opened: undefined,
  problem: "",
  notice: "",
};
let latestRefresh = 0;
let refreshTimer;
let noticeTimer;
let isActing = false;
/** Where the focus was before a job was opened. */
let opener;

async function call(route, query = {}, init = {}) {
  const signal = AbortSignal.timeout(PATIENCE_MS);
  const response = await fetch(`${API}${route}?${queryOf(query)}`, {
    ...init,
    signal,
  })
    .catch(() => Promise.reject(new Error("The server does not answer")));
  if (!response.ok) throw new Error((await response.text()).slice(0, 300));
  return response.json();
}

/** Rows must not move from under the pointer or the keyboard's focus. */
function isListInUse() {
  const hovered = matchMedia("(hover: hover)").matches ? ", #jobs tbody:hover" : "";
  return document.querySelector(`#jobs tbody :focus-visible${hovered}`) !== null;
}

async function refresh({ isRoutine = false } = {}) {
  clearTimeout(refreshTimer);
  const own = ++latestRefresh;
  const { job: id, state, type, group, limit = PAGE_SIZE } = currentView();
  const [overview, list, opened] = await Promise.allSettled([
    call("overview"),
    call("jobs", { state, type, group, limit }),
    id === undefined ? undefined : call("job", { id }).then(({ job }) => ({ id, job })),
  ]);
  if (own !== latestRefresh) return;
  const wasOpen = shown.opened?.id;
  if (overview.value) remember(shown.overview = overview.value);
  // While the server is away, the last view stays under a warning.
  if (overview.value) {
    shown.opened = opened.value;
    shown.list = isRoutine && isListInUse() ? { ...shown.list, isHeld: true } : list.value;
  }
  shown.problem = (overview.reason ?? list.reason ?? opened.reason)?.message ??
    "";
  draw();
  if (shown.opened?.id !== wasOpen) moveFocus(wasOpen);
  if (!document.hidden) refreshTimer = setTimeout(refresh, REFRESH_MS, { isRoutine: true });
}

function moveFocus(wasOpen) {
  if (wasOpen === undefined) opener = document.activeElement;
  if (shown.opened) document.getElementById("job-title").focus();
  else if (opener?.isConnected) opener.focus();
  else document.getElementById("filter-state").focus();
}

async function act(action, query) {
  // A double click must not add two jobs.
  if (isActing) return;
  isActing = true;
  const wasInJob = document.activeElement.closest("aside");
  try {
    const { id } = await call(action, query, {
      method: "POST",
      headers: { "x-bobbin-action": action },
    });
    if (id !== undefined) history.pushState(null, "", linkTo({ job: id }));
    shown.notice = DONE[action];
  } catch (error) {
    shown.notice = error.message;
  }
  await refresh();
  isActing = false;
  // The button that was pressed may be gone.
  if (wasInJob && document.activeElement === document.body) {
    document.getElementById("job-title")?.focus();
  }
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => (shown.notice = "", draw()), 4000);
}

function draw() {
  const { overview, list, opened, problem, notice } = shown;
  const writer = overview?.access === "write" && act;
  const banner = h(
    "header",
    { class: "banner" },
    h("h1", null, "Bobbin"),
    h(
      "span",
      { class: `badge ${problem ? "failed" : "completed"}` },
      problem ? "stale" : "live",
    ),
    overview?.paused && h("span", { class: "badge held" }, "paused"),
    overview?.access === "read" && h("span", { class: "badge" }, "read only"),
    overview && pauseButton(overview.paused, undefined, writer),
  );
  const main = overview && h(
    "main",
    null,
    groupsView(overview, writer),
    h(
      "div",
      { class: "split" },
      listView(list, overview),
      opened && jobView(opened.job, overview.now, writer),
    ),
    h("div", { class: "pair" }, schedulesView(overview), poolsView(overview)),
  );
  const page = h(
    "div",
    null,
    banner,
    h("p", { id: "problem", role: "alert" }, problem),
    main,
    h("p", { id: "notice", role: "status" }, notice),
  );
  patch(document.getElementById("app"), page.children);
}

addEventListener("hashchange", refresh);
document.addEventListener(
  "visibilitychange",
  () => document.hidden || refresh(),
);
addEventListener("keydown", ({ key }) => {
  if (key === "Escape" && shown.opened) {
    location.hash = linkTo({ job: undefined });
  }
});
refresh();
