// The view of a query and its hits. The query is a stored record, or a drawing.

import { go, noQuery, preview } from "./address.js";
import { post } from "./api.js";
import { card, phrases } from "./card.js";
import { byID, html, notice, numerals, offer } from "./dom.js";
import { Editor } from "./editor.js";
import { nothingPasses } from "./filter.js";
import { localPicture, storedPicture } from "./picture.js";

const options = byID("options").elements;
const editor = new Editor(byID("editor"), {
  onInput: (weights, edge) => preview(takeDrawing(weights, edge)),
  onChange: (weights, edge) => go(takeDrawing(weights, edge)),
});

let asked; // the latest query, for the download
let onDial = noQuery; // the ID or the bins of what the editor shows

function takeDrawing(weights, edge) {
  onDial = { ...noQuery, bins: weights.map((w) => Number(w.toPrecision(3))).join(), edge };
  return onDial;
}

export async function load(state, database, signal) {
  showOptions(state, database);
  try {
    asked = queryOf(state, database);
    // No measure is all zeros, so an empty drawing borrows the dial of a full one.
    const isBlank = asked.bins?.every((weight) => weight === 0);
    const answer = await (await post("page/query", isBlank ? { ...asked, bins: asked.bins.map(() => 100) } : asked, signal)).json();
    return isBlank ? { ...answer, hits: [], isBlank } : answer;
  } catch (error) {
    if (signal.aborted) throw error;
    byID("download").disabled = true;
    const showsAnother = !state.isPreview && (state.id !== onDial.id || state.bins !== onDial.bins);
    if (showsAnother) byID("query").hidden = true;
    throw error;
  }
}

export function draw({ query, editor: layout, hits, isBlank }, state) {
  onDial = state;
  editor.show(layout, isBlank);
  // A new title may have another height, and move the dial from under the pointer.
  if (!editor.isChanging) showQuery(state, query);
  byID("query-caption").replaceChildren(...phrases(isBlank ? ["nothing yet"] : [query.caption, state.id && query.total]));
  byID("download").disabled = hits.length === 0;
  byID("nearest").textContent = hits.length ? `Nearest, at ${hits[0].distance}: ${hits[0].title}` : "No hits";
  byID("hits").replaceChildren(...(hits.length ? hits.map(card) : [whyEmpty(state, isBlank)]));
}

// queryOf returns the body of a request to /v1/query.
function queryOf(state, { blank }) {
  const query = { k: Number(state.k), where: state.where, metric: state.metric, "any-rotation": state.rotation !== "" };
  if (state.id) return { ...query, id: state.id };
  if (!state.bins) return { ...query, ...blank };
  const bins = state.bins.split(",").map(Number);
  if (![...bins, Number(state.edge)].every(Number.isFinite)) throw new Error("The drawing in this address is damaged: it must be a list of numbers.");
  return { ...query, bins, first_edge: Number(state.edge) };
}

function showOptions(state, database) {
  options.metric.value = state.metric;
  options.rotation.checked = state.rotation !== "";
  if (options.k.value !== state.k) offer(options.k, numerals(6, 12, 24, 48, 96), state.k);
  // A control stays if the address turned it on, so that it can be turned off.
  byID("metrics").hidden = !database.has_metrics && state.metric === "embedding";
  byID("rotation").hidden = !database.has_rotation && !state.rotation;
}

function showQuery(state, query) {
  const file = !state.id && state.bins && state.file;
  byID("query").hidden = false;
  byID("query-title").textContent = byID("query-title").title = state.id ? query.title : file ? file.name : "Your drawing";
  const pairs = query.meta.flatMap(([key, value]) => [html("dt", {}, key), html("dd", {}, value)]);
  const picture = file ? localPicture(file) : query.picture && storedPicture(query.picture, query.keypoint);
  byID("query-details").replaceChildren(...[picture, pairs.length && html("dl", {}, pairs)].filter(Boolean));
}

function whyEmpty(state, isBlank) {
  if (isBlank) return notice("Draw a shape", "Drag across the dial, and the records most like it appear here.");
  if (!state.id) return nothingPasses(state);
  return notice("No neighbours", state.where.length ? "No other record passes the filters." : "This is the only record in the database.");
}

async function download() {
  const response = await post("v1/query", { ...asked, output: "csv" });
  const href = URL.createObjectURL(await response.blob());
  html("a", { href, download: "hits.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

byID("options").addEventListener("change", () =>
  go({ metric: options.metric.value || "embedding", rotation: options.rotation.checked ? "any" : "", k: options.k.value }),
);
byID("options").addEventListener("submit", (event) => event.preventDefault());
byID("clear").addEventListener("click", () => editor.clear());
byID("download").addEventListener("click", () => download().catch((error) => dispatchEvent(new CustomEvent("failure", { detail: error }))));
