// The list of jobs, and the view of one.

import { h } from "./dom.js";
import {
  badge,
  count,
  currentView,
  duration,
  FINAL_STATES,
  jobLink,
  linkTo,
  LIVE_STATES,
  progressBar,
  relativeTime,
  section,
  stateName,
  table,
} from "./parts.js";

export const PAGE_SIZE = 15;

function filter(name, label, values, nameOf = String) {
  const chosen = currentView()[name];
  const onchange = ({ target }) => {
    location.hash = linkTo({
      [name]: values[target.selectedIndex - 1],
      limit: undefined,
    });
  };
  const options = values.map((value) =>
    h("option", { key: value, selected: value === chosen }, nameOf(value))
  );
  const any = h("option", { selected: chosen === undefined }, "any");
  return h(
    "label",
    null,
    label,
    h("select", { id: `filter-${name}`, onchange }, any, options),
  );
}

function filters({ groups }) {
  const onsubmit = (event) => {
    event.preventDefault();
    location.hash = linkTo({
      job: event.target.elements.job.value.trim() || undefined,
    });
  };
  return h(
    "form",
    { class: "filters", role: "search", onsubmit },
    filter("state", "State", [...LIVE_STATES, ...FINAL_STATES], stateName),
    filter("group", "Group", groups.map(({ name }) => name)),
    filter("type", "Type", groups.flatMap(({ types }) => types)),
    h(
      "label",
      null,
      "Open id",
      h("input", { name: "job", type: "search", autocomplete: "off" }),
    ),
  );
}

function tookOf({ startedAt, finishedAt, state }, now) {
  const end = finishedAt ? Date.parse(finishedAt) : state === "running" && now;
  return startedAt && end ? duration(Math.max(end - Date.parse(startedAt), 0)) : "";
}

export function listView(list, overview) {
  const columns = [
    ["Job"],
    ["State"],
    ["Input", "wide"],
    ["Added", "number optional"],
    ["Took", "number optional"],
  ];
  const rows = (list?.jobs ?? []).map((job) => ({
    key: job.id,
    "aria-current": job.id === currentView().job && "true",
    cells: [
      jobLink(job.id, [
        job.type,
        " ",
        h("span", { class: "muted id" }, job.id),
      ]),
      [
        badge(job.state),
        job.progress > 0 && !job.finishedAt && progressBar(job.progress),
      ],
      [
        h("code", null, job.input),
        job.problem && h("div", { class: "problem" }, job.problem),
      ],
      relativeTime(job.addedAt, overview.now),
      tookOf(job, overview.now),
    ],
  }));
  const more = rows.length < list?.max
    ? h(
      "a",
      { class: "more", href: linkTo({ limit: rows.length * 3 }) },
      "Show more",
    )
    : h("p", { class: "muted" }, "Narrow the filters to see the rest.");
  return section(
    "jobs",
    ["Jobs", list?.isHeld && h("small", { class: "muted" }, " held still while you are on it")],
    filters(overview),
    rows.length > 0
      ? table("Jobs", columns, rows)
      : h("p", { class: "card empty" }, "No jobs match."),
    list?.hasMore && more,
  );
}

function tree({ children, omitted }) {
  const items = children.map((child) =>
    h(
      "li",
      { key: child.id },
      h(
        "div",
        null,
        badge(child.state),
        jobLink(child.id, child.type),
        h("code", null, child.input),
      ),
      tree(child),
    )
  );
  const rest = omitted > 0 &&
    h("li", { class: "muted" }, `and ${count(omitted)} more`);
  return (items.length > 0 || rest) && h("ul", { class: "tree" }, items, rest);
}

function errorView({ title, stack, childId }, i) {
  return h(
    "div",
    { class: "error" },
    h("p", null, i > 0 && h("span", { class: "muted" }, "Caused by "), title),
    childId && h("p", null, jobLink(childId, "Open the child that failed")),
    stack &&
      h(
        "details",
        null,
        h("summary", null, "Stack"),
        h("pre", { tabindex: 0 }, stack),
      ),
  );
}

function factsOf(job, now) {
  const facts = {
    Id: h("code", null, job.id),
    Group: job.group,
    Priority: job.priority,
    Attempts: count(job.attempts),
    Progress: [
      progressBar(job.progress),
      ` ${Math.floor(job.progress * 100)}%`,
    ],
    Added: relativeTime(job.addedAt, now),
    Started: job.startedAt && relativeTime(job.startedAt, now),
    Took: tookOf(job, now),
    Parents: job.parents.length > 0 &&
      job.parents.map((id) => [jobLink(id, id), " "]),
  };
  const known = Object.entries(facts).filter(([, fact]) => fact);
  return h(
    "dl",
    null,
    known.map(([key, fact]) => [h("dt", { key }, key), h("dd", { key }, fact)]),
  );
}

function buttonsOf({ id, state }, act) {
  const button = (action, label) =>
    h("button", { key: action, onclick: () => act(action, { id }) }, label);
  if (FINAL_STATES.includes(state)) {
    return button("retry", state === "completed" ? "Run again" : "Retry");
  }
  return [
    state === "held" && button("start", "Start"),
    button("cancel", "Cancel"),
  ];
}

function bodyOf(job, now, act) {
  const part = (title, content) =>
    content && h("div", { key: title }, h("h3", null, title), content);
  const value = (text) => text !== undefined && h("pre", { tabindex: 0 }, text);
  return [
    act && h("div", { class: "actions" }, buttonsOf(job, act)),
    factsOf(job, now),
    part("Input", value(job.input)),
    part("Result", value(job.value)),
    part(
      job.finishedAt ? "Error" : "Last error",
      job.errors.length > 0 && job.errors.map(errorView),
    ),
    part("Children", tree(job)),
  ];
}

/** `job` is `undefined` if the id is not known. */
export function jobView(job, now, act) {
  return h(
    "aside",
    { id: "job", class: "card", "aria-labelledby": "job-title" },
    h(
      "header",
      null,
      h("h2", { id: "job-title", tabindex: -1 }, job?.type ?? "No such job"),
      job && badge(job.state),
      h("a", { class: "close", href: linkTo({ job: undefined }) }, "Close"),
    ),
    job ? bodyOf(job, now, act) : h("p", null, "Its id is unknown, or it ended too long ago."),
  );
}
