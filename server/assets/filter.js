// The filters, which apply to every view.

import { current, go } from "./address.js";
import { byID, html, notice } from "./dom.js";

const input = byID("condition");

const setFilters = (where) => go({ where, offset: 0 });

export function showFilters({ where }, { examples }) {
  input.placeholder = examples.length ? `part of an ID, or ${examples[0]}` : "part of an ID";
  if (!byID("suggestions").children.length) byID("suggestions").append(...examples.map((text) => html("option", { value: text })));
  byID("conditions").replaceChildren(...where.map((condition) => chip(condition, where)));
}

function chip(condition, where) {
  const edit = html("button", { class: "edit", title: "Change this filter" }, html("bdi", {}, condition));
  const remove = html("button", { class: "remove", "aria-label": `Remove the filter ${condition}` }, "×");
  const takeOut = () => setFilters(where.filter((other) => other !== condition));
  edit.addEventListener("click", () => {
    takeOut();
    input.value = condition;
    input.focus();
  });
  remove.addEventListener("click", (event) => {
    takeOut();
    if (event.detail === 0) input.focus(); // the keyboard would otherwise lose its place
  });
  return html("li", {}, edit, remove);
}

// nothingPasses is the notice of a view that has no records to show.
export const nothingPasses = ({ where }) =>
  where.length
    ? notice("No record passes the filters", "Remove one, or choose it to change it.")
    : notice("This database is empty", "Add records with ", html("code", {}, "lcotdb ingest"), ".");

// conditionOf takes text that compares nothing as part of an ID.
function conditionOf(text) {
  if (/[=<>]|\sin\s*\(|\slike[\s'"]/i.test(text)) return text;
  return `id like '%${text.replace(/[%_\\]/g, "\\$&").replaceAll("'", "''")}%'`;
}

byID("filter").addEventListener("submit", (event) => {
  event.preventDefault();
  const text = input.value.trim();
  input.value = "";
  if (text) setFilters([...new Set([...current().where, conditionOf(text)])]);
});
