// Roses, from the scenes that the server draws with the code of `lcotdb plot`.

import { svg } from "./dom.js";

// paint returns the attributes for colours. palette.css has a class for each that has a name.
export function paint(fill = "none", stroke = undefined) {
  const isNamed = !fill.startsWith("#");
  return {
    class: [isNamed && `fill-${fill}`, stroke && `stroke-${stroke}`].filter(Boolean).join(" "),
    fill: isNamed ? undefined : fill,
  };
}

export const drawShapes = (shapes) =>
  shapes.map(({ path, fill, stroke, width, text, size, x, y }) =>
    text
      ? svg("text", { ...paint(fill), "font-size": size, x, y }, text)
      : svg("path", { ...paint(fill, stroke), "stroke-width": width, d: path }),
  );

export const drawScene = (scene) => svg("svg", { class: "rose", viewBox: scene.view_box, "aria-hidden": true }, drawShapes(scene.shapes));
