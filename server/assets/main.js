// Shows the view that the address names, and its loading and error states.
//
// A view is a module for one section of index.html. Its load(state, database, signal)
// resolves to an answer, and its draw(answer, state, database) shows that. An answer is
// drawn only if it is still the latest, and once its section can be measured.

import { current, link, restoreScroll, takeToken, visit } from "./address.js";
import { get, hasToken, setToken } from "./api.js";
import { byID, html, plural } from "./dom.js";
import { showFilters } from "./filter.js";
import * as map from "./map.js";
import * as match from "./match.js";
import * as records from "./records.js";
import * as search from "./search.js";

const views = new Map(Object.entries({ records, search, map, match }));
const main = document.querySelector("main");

let database; // the server's description of it
let loading; // aborts the view that is on its way
let waiting; // a preview to show after that
let shown; // the view, query and page on the screen

async function show(state, { isReturn = false } = {}) {
  loading?.abort();
  const { signal } = (loading = new AbortController());
  waiting = undefined;
  main.setAttribute("aria-busy", "true");
  if (!state.isPreview) byID("error").hidden = true; // or it would flicker during a drag
  try {
    database ??= await get("page/database", {}, signal);
    const view = views.has(state.view) && (state.view !== "match" || database.feature) ? state.view : "records";
    showFrame(view, state);
    const answer = await views.get(view).load(state, database, signal);
    signal.throwIfAborted();
    showOutcome(answer.warnings);
    views.get(view).draw(answer, state, database);
    if (signal.aborted) return; // drawing it led to another address
    moveFocus(view, state);
    if (isReturn) restoreScroll();
  } catch (error) {
    if (signal.aborted) return;
    showOutcome([], error);
  }
  loading = undefined;
  if (waiting) show(waiting);
  else main.setAttribute("aria-busy", "false");
}

function showFrame(view, state) {
  document.title = [view === "search" && state.id, database.name, "lcotdb"].filter(Boolean).join(" · ");
  byID("name").textContent = database.name || "lcotdb";
  byID("tabs").hidden = byID("filter").hidden = false;
  for (const tab of byID("tabs").children) {
    tab.href = link({ view: tab.dataset.view });
    tab.hidden = tab.dataset.view === "match" && !database.feature;
    tab.setAttribute("aria-current", tab.dataset.view === view ? "page" : "false");
  }
  // A view that was hidden holds an old answer and query, which stay hidden until the new ones come.
  if (byID(view).hidden) {
    main.classList.add("unanswered");
    byID("query").hidden = true;
  }
  for (const name of views.keys()) byID(name).hidden = name !== view;
  // Above the dial, an error would push it from under the pointer.
  byID(view === "search" ? "hits" : "sign-in").before(byID("error"));
  showFilters(state, database);
  match.acceptPictures(Boolean(database.feature));
}

function showOutcome(warnings = [], error = undefined) {
  const needsToken = error?.status === 401;
  main.classList.toggle("unanswered", Boolean(error));
  if (database) byID("about").textContent = [plural(database.records, "record"), ...database.traits].join(" · ");
  byID("warnings").replaceChildren(...warnings.map((text) => html("li", {}, text)));
  byID("error").hidden = !error || needsToken;
  byID("error-text").textContent = error?.message ?? "";
  byID("sign-in").hidden = !needsToken;
  if (needsToken) {
    byID("sign-in-text").textContent = hasToken() ? "That token was refused. Try another." : "Enter the one that it was started with.";
    byID("token").focus();
  }
}

// moveFocus takes the keyboard to the heading once a link has led somewhere else.
function moveFocus(view, state) {
  const place = JSON.stringify([view, state.id, state.offset]);
  const isLost = !document.activeElement?.checkVisibility?.() || document.activeElement === document.body;
  if (shown && place !== shown && isLost) byID(view).querySelector("h1").focus({ preventScroll: true });
  shown = place;
}

function showAddress(event) {
  const token = takeToken();
  if (token !== undefined) setToken(token);
  show(current(), { isReturn: event?.type === "popstate" });
}

addEventListener("popstate", showAddress);
addEventListener("statechange", showAddress);

// A preview waits for the answer under way. Aborting that would show nothing until a drag paused.
addEventListener("statepreview", ({ detail }) => (loading ? (waiting = detail) : show(detail)));

addEventListener("failure", ({ detail }) => showOutcome([], detail));

// Following a link starts at the top.
addEventListener("click", (event) => {
  const address = event.target.closest("a")?.getAttribute("href");
  if (!address?.startsWith("#") || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  visit(address, event.target.closest("#tabs") ? current().file : undefined);
  scrollTo(0, 0);
});

byID("retry").addEventListener("click", showAddress);

byID("sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  setToken(byID("token").value);
  event.target.reset();
  showAddress();
});

showAddress();
