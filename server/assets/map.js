// The view of the map, with its legend and a card for the record that is pointed at.

import { go } from "./address.js";
import { get } from "./api.js";
import { card } from "./card.js";
import { Chart } from "./chart.js";
import { byID, count, html, numerals, offer, plural } from "./dom.js";
import { nothingPasses } from "./filter.js";

const options = byID("colouring").elements;
const chart = new Chart(byID("chart"), showPreview);

let keys = []; // of the metadata, as the last map listed them
let previewing; // aborts the card that is on its way

export function load(state, database, signal) {
  const key = state.colour.startsWith("key:") ? state.colour.slice(4) : "";
  offerColours(state);
  offer(options.clusters, numerals(2, 3, 4, 5, 6, 7, 8, 9, 10), state.clusters);
  byID("clusters").hidden = key !== "";
  return get("page/map", { where: state.where, ...(key ? { key } : { clusters: state.clusters }) }, signal);
}

export function draw(map, state) {
  const isEmpty = map.places.length === 0;
  keys = map.keys;
  offerColours(state);
  byID("map-count").textContent = map.places.length < map.total ? `a sample of ${count(map.places.length)} from ${plural(map.total, "record")}` : plural(map.total, "record");
  byID("map-empty").replaceChildren(isEmpty ? nothingPasses(state) : "");
  byID("map-body").hidden = isEmpty;
  byID("legend").replaceChildren(...map.groups.map(legendEntry));
  previewing?.abort();
  byID("preview").replaceChildren();
  chart.show(map);
}

const offerColours = ({ colour }) => offer(options.colour, [["cluster", "cluster"], ...keys.map((key) => ["key:" + key, key])], colour);

function legendEntry(group) {
  const entry = html("li", {}, html("span", { class: `swatch ${group.colour}` }), html("bdi", { title: group.name }, group.name), html("span", { class: "soft" }, count(group.size)));
  entry.addEventListener("pointerenter", () => chart.highlight(group));
  entry.addEventListener("pointerleave", () => chart.highlight(undefined));
  return entry;
}

async function showPreview({ id, title }) {
  previewing?.abort();
  const { signal } = (previewing = new AbortController());
  try {
    byID("preview").replaceChildren(card(await get("page/card", { id }, signal)));
  } catch (error) {
    if (!signal.aborted) byID("preview").replaceChildren(html("p", { class: "panel soft" }, `${title}: ${error.message}`));
  }
}

byID("colouring").addEventListener("change", () => go({ colour: options.colour.value, clusters: options.clusters.value }));
