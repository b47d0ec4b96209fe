// The view of the records, as a grid of roses with a page at a time.

import { link } from "./address.js";
import { get } from "./api.js";
import { card } from "./card.js";
import { byID, count, html, notice } from "./dom.js";
import { nothingPasses } from "./filter.js";

export async function load(state, database, signal) {
  const page = await get("page/records", { where: state.where, offset: state.offset }, signal);
  if (!state.where.length) database.records = page.total; // someone may be writing
  return page;
}

export function draw(page, state) {
  const first = Number(state.offset);
  const end = first + page.cards.length;
  byID("records-count").textContent = page.cards.length ? `${count(first + 1)}–${count(end)} of ${count(page.total)}` : "";
  byID("record-cards").replaceChildren(...(page.cards.length ? page.cards.map(card) : [whyEmpty(state, page)]));
  for (const pager of byID("records").querySelectorAll(".pager")) {
    pager.hidden = page.cards.length === 0 || page.cards.length === page.total;
    pager.replaceChildren(
      step("← Previous", "prev", first > 0 && Math.max(0, first - page.limit)),
      step("Next →", "next", end < page.total && end),
    );
  }
}

// step links to the page at an offset, or is disabled if that is false.
const step = (label, rel, offset) => html("a", { class: "button", rel, href: offset === false ? undefined : link({ offset }) }, label);

const whyEmpty = (state, page) =>
  page.total === 0
    ? nothingPasses(state)
    : notice("This is past the last record", html("a", { href: link({ offset: 0 }) }, "Go to the first page"));
