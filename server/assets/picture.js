// Pictures in frames. An <img> cannot send a token, so stored ones are fetched as blobs.

import { request } from "./api.js";
import { html, svg } from "./dom.js";

const maxKept = 200;
const kept = new Map(); // promises of a picture's URL and size by its name or file, oldest first

// load keeps pictures, so that the hits of a drag do not fetch theirs again and again.
function load(key, fetchBlob) {
  const picture = kept.get(key) ?? fetchBlob().then(measure);
  kept.delete(key);
  kept.set(key, picture);
  picture.catch(() => kept.delete(key));
  if (kept.size > maxKept) {
    const [oldestKey, oldest] = kept.entries().next().value;
    kept.delete(oldestKey);
    oldest.then(({ url }) => URL.revokeObjectURL(url), () => {});
  }
  return picture;
}

function measure(blob) {
  return new Promise((resolve, reject) => {
    const image = new Image();
    image.onload = () => resolve({ url: image.src, width: image.naturalWidth, height: image.naturalHeight });
    image.onerror = () => {
      URL.revokeObjectURL(image.src);
      reject(new Error("This browser cannot show the picture."));
    };
    image.src = URL.createObjectURL(blob);
  });
}

// A frame is filled when it comes into sight.
const fillers = new WeakMap();
const watcher = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    if (isIntersecting || !target.isConnected) watcher.unobserve(target);
    if (isIntersecting) fillers.get(target)();
  }
}, { rootMargin: "300px" });

// frame shows a picture with marks that are in its pixels. Given a keypoint, it shows only the part around that.
function frame(key, fetchBlob, label, { marks = [], keypoint }) {
  const element = html("span", { class: "picture", role: "img", "aria-label": label });
  const fill = () =>
    load(key, fetchBlob).then(
      ({ url, width, height }) => {
        const viewBox = keypoint ? surroundings(keypoint) : `0 0 ${width} ${height}`;
        const fit = marks.length || keypoint ? "meet" : "slice";
        element.replaceChildren(svg("svg", { viewBox, preserveAspectRatio: `xMidYMid ${fit}` }, svg("image", { href: url, width, height }), marks));
      },
      (error) => element.replaceChildren(html("small", { title: error.message }, "No picture")),
    );
  if (kept.has(key)) {
    fill();
  } else {
    fillers.set(element, fill);
    watcher.observe(element);
  }
  return element;
}

function surroundings({ x, y, radius }) {
  const half = Math.max(2 * radius, 24);
  return [x - half, y - half, 2 * half, 2 * half].join(" ");
}

const fetchStored = (name) => async () => (await request("page/picture", { parameters: { name } })).blob();

export const storedPicture = (name, keypoint) =>
  frame(name, fetchStored(name), name, { keypoint, marks: keypoint && [svg("circle", { class: "outline", cx: keypoint.x, cy: keypoint.y, r: keypoint.radius })] });

export const markedPicture = (name, marks) => frame(name, fetchStored(name), name, { marks });

export const localPicture = (file, marks) => frame(file, async () => file, file.name, { marks });
