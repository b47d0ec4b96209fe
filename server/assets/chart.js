// The map itself. Both axes have one scale, so that distances on the screen are true.

import { neighboursLink } from "./address.js";
import { svg } from "./dom.js";

const directions = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const steps = { PageUp: -1, PageDown: 1 };

export class Chart {
  #root;
  #map = { places: [] };
  #markers = []; // each has a place, a point on the screen and an element
  #size = {}; // at which they were drawn

  // onPoint is called with the place that the pointer or the keyboard has reached.
  constructor(root, onPoint) {
    this.#root = root;
    const markerOf = ({ target }) => this.#markers.find(({ element }) => element.contains(target));
    const on = (type, listener) => root.addEventListener(type, (event) => markerOf(event) && listener(markerOf(event), event));
    on("pointerover", ({ place }) => onPoint(place));
    on("focusin", ({ place }) => onPoint(place));
    on("keydown", (marker, event) => this.#press(marker, event));
    new ResizeObserver(() => {
      const { width, height } = root.getBoundingClientRect();
      if (width !== this.#size.width || height !== this.#size.height) this.#draw();
    }).observe(root.parentElement);
  }

  show(map) {
    this.#map = map;
    this.#draw();
  }

  highlight(group) {
    for (const { place, element } of this.#markers) element.classList.toggle("dimmed", Boolean(group) && this.#map.groups[place.group] !== group);
  }

  #draw() {
    const { places, groups, grid } = this.#map;
    const { width, height } = (this.#size = this.#root.getBoundingClientRect());
    if (!places.length || !width || !height) return;
    const radius = places[0].glyph ? Math.min(26, Math.sqrt((width * height) / places.length) / 5.5) : Math.min(4.5, 1.5 + width / 300);
    const [xs, ys] = [places.map((place) => place.x), places.map((place) => place.y)];
    const span = (values) => Math.max(Math.max(...values) - Math.min(...values), grid.step);
    const middle = (values) => (Math.max(...values) + Math.min(...values)) / 2;
    const padding = Math.min(2 * (radius + 24), width / 2, height / 2); // or a tiny window would leave no room
    const scale = Math.min((width - padding) / span(xs), (height - padding) / span(ys));
    const origin = { x: width / 2 - scale * middle(xs), y: height / 2 + scale * middle(ys) };

    const focused = this.#markers.find(({ element }) => element === document.activeElement)?.place;
    const entry = places.includes(focused) ? focused : places[0]; // where Tab comes in
    this.#markers = places.map((place) => {
      const [x, y] = [origin.x + scale * place.x, origin.y - scale * place.y];
      const group = groups[place.group];
      const element = svg("a",
        { class: `${place.glyph ? "glyph" : "dot"} ${group.colour}`, href: neighboursLink(place.id), tabindex: place === entry ? 0 : -1, "aria-label": `${place.title}, ${group.name}` },
        svg("circle", { cx: x, cy: y, r: radius }),
        place.glyph && svg("path", { d: place.glyph, transform: `translate(${x} ${y}) scale(${(radius - 1.5) / 10})` }),
      );
      return { place, x, y, element };
    });
    this.#root.replaceChildren(
      drawGrid(origin, scale * grid.step, grid.name, width, height),
      ...this.#markers.map((marker) => marker.element),
      svg("g", { class: "labels", "aria-hidden": true }, places[0].glyph ? drawLabels(this.#markers, radius, width) : []),
    );
    this.#markers.find(({ place }) => place === focused)?.element.focus({ preventScroll: true });
  }

  #press(from, event) {
    if (event.altKey || event.ctrlKey || event.metaKey || !(event.key in directions || event.key in steps)) return;
    event.preventDefault();
    const to = event.key in steps
      ? this.#markers.at((this.#markers.indexOf(from) + steps[event.key]) % this.#markers.length)
      : nearestAhead(this.#markers, from, directions[event.key]);
    from.element.tabIndex = -1;
    to.element.tabIndex = 0;
    to.element.focus();
  }
}

// nearestAhead returns the next marker in a direction, or from if there is none.
function nearestAhead(markers, from, [right, down]) {
  let [best, leastCost] = [from, Infinity];
  for (const marker of markers) {
    const [x, y] = [marker.x - from.x, marker.y - from.y];
    const ahead = x * right + y * down;
    const cost = ahead + 2 * Math.abs(x * down - y * right);
    if (ahead > 0 && cost < leastCost) [best, leastCost] = [marker, cost];
  }
  return best;
}

// drawGrid draws squares, and a bar that names the length of a side.
function drawGrid(origin, side, name, width, height) {
  let lines = "";
  for (let x = origin.x % side; x < width; x += side) lines += `M${x} 0V${height}`;
  for (let y = origin.y % side; y < height; y += side) lines += `M0 ${y}H${width}`;
  return svg("g", { "aria-hidden": true },
    svg("path", { class: "fill-none stroke-grid", d: lines, "stroke-width": 0.6 }),
    svg("path", { class: "fill-none stroke-soft-ink", d: `M16 ${height - 18}v4h${side}v-4` }),
    svg("text", { class: "fill-soft-ink", x: 16 + side / 2, y: height - 20 }, name),
  );
}

// drawLabels puts each ID on the first side of its marker that is free, if one is.
function drawLabels(markers, radius, chartWidth) {
  const taken = markers.map(({ x, y }) => ({ x, y, width: 1.8 * radius, height: 1.8 * radius }));
  const overlap = (a, b) => 2 * Math.abs(a.x - b.x) < a.width + b.width && 2 * Math.abs(a.y - b.y) < a.height + b.height;
  return markers.map(({ place, x, y }) => {
    const characters = [...place.title];
    const text = characters.length > 20 ? "…" + characters.slice(-19).join("") : place.title;
    const [width, height] = [6 * text.length + 4, 12];
    const [across, down] = [radius + width / 2, radius + height / 2 + 1];
    const free = [[0, down], [0, -down], [across, 0], [-across, 0]]
      .map(([dx, dy]) => ({ x: x + dx, y: y + dy, width, height }))
      .find((box) => box.x > width / 2 && box.x < chartWidth - width / 2 && !taken.some((other) => overlap(box, other)));
    if (free) taken.push(free);
    return free && svg("text", { class: "fill-soft-ink", x: free.x, y: free.y + 4 }, text);
  });
}
