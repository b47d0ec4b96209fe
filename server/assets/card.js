// A record as a card, which links to its neighbours.

import { neighboursLink } from "./address.js";
import { html } from "./dom.js";
import { storedPicture } from "./picture.js";
import { drawScene } from "./scene.js";

// phrases splits captions at their dots, so that a line breaks only between two phrases.
export const phrases = (captions) => captions.filter(Boolean).flatMap((caption) => caption.split(" · ")).map((text) => html("span", {}, text));

export function card(record) {
  return html("a", { class: "card", href: neighboursLink(record.id) },
    html("header", {},
      record.rank && html("span", { class: "rank" }, String(record.rank)),
      html("h2", { title: record.title }, html("bdi", {}, record.title)),
      record.distance && html("span", { class: "distance", title: "Distance from the query" }, record.distance),
    ),
    html("div", {},
      record.picture && storedPicture(record.picture, record.keypoint),
      drawScene(record.rose),
      record.rotation && html("p", { class: "rotation" }, `query rotated by ${record.rotation}`),
      html("p", { class: "phrases", title: record.total }, phrases([record.caption])),
      record.summary && html("p", { class: "meta", title: record.summary }, record.summary),
    ),
  );
}
