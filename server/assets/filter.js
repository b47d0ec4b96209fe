// The filters, which apply to every view.

import { current, go } from "./address.js";
import { byID, html, notice } from "./dom.js";

const input = byID("condition");

const setFilters = (where) => go({ where, offset: 0 });

export function showFilters({ where }, { examples }) {
  input.placeholder = `such as ${examples[0]}`;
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

byID("filter").addEventListener("submit", (event) => {
  event.preventDefault();
  const condition = input.value.trim();
  input.value = "";
  if (condition) setFilters([...new Set([...current().where, condition])]);
});
