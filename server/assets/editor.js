// A rose whose petals can be resized, by a pointer or by keys.
//
// The server lays it out, and gives each petal at its full length. A petal's
// weight runs from 0 to 100, and its area is in proportion.

import { svg } from "./dom.js";
import { drawShapes, paint } from "./scene.js";

const lengthOf = (weight) => Math.sqrt(weight / 100);
const weightOf = (length) => 100 * Math.min(1, Math.max(0, length)) ** 2;
const least = (items, cost) => items.reduce((best, item) => (cost(item) < cost(best) ? item : best));

const resizingKeys = { ArrowUp: 0.05, ArrowDown: -0.05, PageUp: 0.25, PageDown: -0.25, End: 1, Home: -1 };
const choosingKeys = { ArrowRight: 1, ArrowLeft: -1 };

export class Editor {
  #root;
  #listeners;
  #under = svg("g", { "aria-hidden": true });
  #sliders = svg("g", {});
  #over = svg("g", { "aria-hidden": true, class: "over" });
  #petals = [];
  #geometry;
  #firstEdge;
  #drag; // the petals of the cell being dragged, and the last point
  #isChanging = false;

  // onInput is called during a change and onChange at its end, each with the weights and the first edge.
  constructor(root, listeners) {
    this.#root = root;
    this.#listeners = listeners;
    root.append(this.#under, this.#sliders, this.#over);
    root.addEventListener("pointerdown", (event) => this.#grab(event));
    root.addEventListener("pointermove", (event) => this.#drag && this.#dragTo(this.#pointOf(event)));
    root.addEventListener("keydown", (event) => this.#press(event));
    for (const type of ["pointerup", "pointercancel"]) root.addEventListener(type, () => this.#finish());
    for (const type of ["keyup", "focusout"]) root.addEventListener(type, () => this.#drag || this.#finish());
  }

  // show takes a layout from the server. During a change, the petals are ahead of it and stay as they are.
  show(layout, isBlank) {
    this.#under.replaceChildren(...drawShapes(layout.under));
    this.#over.replaceChildren(...(isBlank ? [] : drawShapes(layout.over)));
    if (this.#isChanging) return;
    const geometry = layout.petals.map((petal) => petal.path).join();
    if (geometry !== this.#geometry) this.#build(layout);
    this.#geometry = geometry;
    this.#firstEdge = layout.first_edge;
    layout.petals.forEach(({ weight }, i) => this.#resize(this.#petals[i], isBlank ? 0 : weight));
  }

  get isChanging() {
    return this.#isChanging;
  }

  clear() {
    for (const petal of this.#petals) this.#resize(petal, 0);
    this.#report("onChange");
  }

  #build(layout) {
    this.#root.setAttribute("viewBox", layout.view_box);
    this.#petals = layout.petals.map((petal, i) => {
      const radius = Math.hypot(...petal.tips[0]);
      const spacing = (2 * Math.PI * radius) / (petal.tips.length * layout.petals.length);
      const wedge = svg("path", { ...paint(petal.fill), d: petal.path, "stroke-width": Math.min(1, spacing / 15) });
      const knobs = petal.tips.map(() => svg("circle", { r: Math.min(2.4, spacing / 4) }));
      const slider = svg("g",
        { role: "slider", tabindex: i === 0 ? 0 : -1, "aria-label": petal.name, "aria-orientation": "vertical", transform: `translate(${petal.centre})` },
        svg("title", {}, petal.name), svg("path", { class: "track", d: petal.path }), wedge, knobs,
      );
      return { ...petal, radius, wedge, knobs, slider };
    });
    this.#sliders.replaceChildren(...this.#petals.map((petal) => petal.slider));
  }

  #resize(petal, weight) {
    const length = lengthOf(weight);
    petal.weight = weight;
    petal.slider.setAttribute("aria-valuenow", Math.round(weight));
    petal.wedge.setAttribute("transform", `scale(${length})`);
    petal.tips.forEach(([x, y], i) => petal.knobs[i].setAttribute("transform", `translate(${length * x} ${length * y})`));
    petal.slider.classList.toggle("short", length < 0.25);
  }

  #report(listener) {
    this.#isChanging = listener === "onInput";
    this.#listeners[listener](this.#petals.map((petal) => petal.weight), this.#firstEdge);
  }

  #finish() {
    this.#drag = undefined;
    if (this.#isChanging) this.#report("onChange");
  }

  #pointOf({ clientX, clientY }) {
    return new DOMPoint(clientX, clientY).matrixTransform(this.#root.getScreenCTM().inverse());
  }

  #grab(event) {
    if (event.button !== 0 || !event.isPrimary || !this.#petals.length) return;
    const point = this.#pointOf(event);
    const distanceTo = ({ centre: [x, y] }) => Math.hypot(point.x - x, point.y - y);
    const nearest = least(this.#petals, distanceTo);
    if (distanceTo(nearest) > 1.1 * nearest.radius) return;
    this.#root.setPointerCapture(event.pointerId);
    this.#drag = { cell: this.#petals.filter((petal) => distanceTo(petal) === distanceTo(nearest)), point };
    this.#dragTo(point);
  }

  // dragTo draws each petal that the pointer crossed out to where it did so.
  #dragTo(to) {
    const { cell, point: from } = this.#drag;
    const { centre, radius } = cell[0];
    const steps = Math.max(1, Math.ceil(Math.hypot(to.x - from.x, to.y - from.y)));
    for (let step = 1; step <= steps; step++) {
      const x = from.x + ((to.x - from.x) * step) / steps - centre[0];
      const y = from.y + ((to.y - from.y) * step) / steps - centre[1];
      const length = Math.hypot(x, y) / radius;
      // A direction means little near the centre, so there the petal in hand shrinks to nothing.
      if (length > 0.1) this.#drag.petal = least(cell, ({ tips }) => -Math.max(...tips.map((tip) => tip[0] * x + tip[1] * y)));
      if (this.#drag.petal) this.#resize(this.#drag.petal, length > 0.1 ? weightOf(length) : 0);
    }
    this.#drag.point = to;
    if (this.#drag.petal) this.#report("onInput");
  }

  #press(event) {
    const i = this.#petals.findIndex((petal) => petal.slider === event.target);
    if (i < 0 || event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key in choosingKeys) {
      const { slider } = this.#petals.at((i + choosingKeys[event.key]) % this.#petals.length);
      for (const petal of this.#petals) petal.slider.tabIndex = petal.slider === slider ? 0 : -1;
      slider.focus();
    } else if (event.key in resizingKeys) {
      this.#resize(this.#petals[i], weightOf(lengthOf(this.#petals[i].weight) + resizingKeys[event.key]));
      this.#report("onInput");
    } else {
      return;
    }
    event.preventDefault();
  }
}
