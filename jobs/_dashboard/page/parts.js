// Small pieces that several views use.

import { h } from "./dom.js";

export const LIVE_STATES = ["running", "queued", "waiting", "delayed", "held"];
export const FINAL_STATES = ["completed", "failed", "timedOut", "cancelled"];

export function stateName(state) {
  return state === "timedOut" ? "timed out" : state;
}

export function badge(state) {
  return h("span", { class: `badge ${state}` }, stateName(state));
}

/** The present filters and selection, which live in the address so that they can be shared. */
export function currentView() {
  return Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
}

export function queryOf(values) {
  return new URLSearchParams(
    Object.entries(values).filter(([, value]) => value !== undefined),
  );
}

/** The address of the present view with some changes. `undefined` removes an entry. */
export function linkTo(changes) {
  return `#${queryOf({ ...currentView(), ...changes })}`;
}

export function jobLink(id, label) {
  return h("a", { href: linkTo({ job: id }) }, label);
}

export function count(number) {
  const style = number < 1e6 ? { maximumFractionDigits: 1 } : { notation: "compact" };
  return number.toLocaleString("en", style);
}

export function duration(ms) {
  const units = [["d", 864e5], ["h", 36e5], ["min", 6e4], ["s", 1000]];
  const [unit, size] = units.find(([, size]) => ms >= size) ?? ["ms", 1];
  const amount = ms / size;
  return `${amount < 10 ? Number(amount.toPrecision(2)) : Math.round(amount)} ${unit}`;
}

/** A time as seen from `now`, which is the server's. */
export function relativeTime(iso, now) {
  const gap = Date.parse(iso) - now;
  const length = duration(Math.round(Math.abs(gap) / 1000) * 1000);
  const words = Math.abs(gap) < 1000 ? "now" : gap < 0 ? `${length} ago` : `in ${length}`;
  return h(
    "time",
    { datetime: iso, title: new Date(iso).toLocaleString() },
    words,
  );
}

export function progressBar(value) {
  return h("progress", { value, max: 1, "aria-label": "Progress" });
}

export function section(id, title, ...body) {
  const heading = h("h2", { id: `${id}-title` }, title);
  return h("section", { id, "aria-labelledby": `${id}-title` }, heading, body);
}

/** `columns` gives each one's title and class. The first cell of a row names it. */
export function table(label, columns, rows) {
  const titles = columns.map(([title, kind]) => h("th", { scope: "col", class: kind }, title));
  const body = rows.map(({ cells, ...props }) =>
    h(
      "tr",
      props,
      cells.map((cell, i) => h("td", { class: columns[i][1] }, cell)),
    )
  );
  return h(
    "div",
    { class: "card scroll", role: "region", "aria-label": label, tabindex: 0 },
    h(
      "table",
      null,
      h("thead", null, h("tr", null, titles)),
      h("tbody", null, body),
    ),
  );
}
