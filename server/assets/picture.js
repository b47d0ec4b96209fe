// Pictures in frames. An <img> cannot send a token, so stored ones are fetched as blobs.

import { request } from "./api.js";
import { html, svg } from "./dom.js";

const maxSide = 1280; // in pixels; a page of photographs at their full size would take gigabytes
const maxLoading = 3; // of a browser's six connections, so that a search need not wait for pictures
const maxKept = 200;
const kept = new Map(); // promises of a picture's URL and size by its name or file, oldest first

// load keeps pictures, so that the hits of a drag do not fetch theirs again and again.
function load(key, fetchBlob) {
  const picture = kept.get(key) ?? fetchBlob().then(prepare);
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

// prepare resolves to the size of a picture, and the URL of a copy that is no larger than it is ever shown.
async function prepare(blob) {
  const bitmap = await createImageBitmap(blob).catch(() => Promise.reject(new Error("This browser cannot show the picture.")));
  const { width, height } = bitmap;
  const scale = maxSide / Math.max(width, height);
  const canvas = scale < 1 && new OffscreenCanvas(Math.ceil(scale * width), Math.ceil(scale * height));
  if (canvas) Object.assign(canvas.getContext("2d"), { imageSmoothingQuality: "medium" }).drawImage(bitmap, 0, 0, canvas.width, canvas.height);
  bitmap.close();
  // Of other types, PNG is the one that keeps transparency in every browser.
  const copy = canvas ? await canvas.convertToBlob({ type: blob.type === "image/jpeg" ? blob.type : "image/png", quality: 0.85 }) : blob;
  return { url: URL.createObjectURL(copy), width, height };
}

// Frames are filled a few at a time, and only those that are still in sight when their turn comes.
const fillers = new WeakMap();
const inSight = new Set();
let loading = 0;

const watcher = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) inSight[isIntersecting ? "add" : "delete"](target);
  fillFrames();
}, { rootMargin: "300px" });

function fillFrames() {
  for (const element of inSight) {
    if (loading === maxLoading) return;
    inSight.delete(element);
    watcher.unobserve(element);
    if (!element.isConnected) continue;
    loading++;
    fillers.get(element)().finally(() => {
      loading--;
      fillFrames();
    });
  }
}

// frame shows a picture with marks that are in its pixels. Given a keypoint, it shows only the part around that.
function frame(key, fetchBlob, label, { marks = [], keypoint, fallback }) {
  const element = html("span", { class: "picture", role: "img", "aria-label": label });
  const fill = () =>
    load(key, fetchBlob).then(
      ({ url, width, height }) => {
        const viewBox = keypoint ? surroundings(keypoint) : `0 0 ${width} ${height}`;
        const fit = marks.length || keypoint ? "meet" : "slice";
        const image = svg("image", { href: url, width, height, preserveAspectRatio: "none" });
        element.replaceChildren(svg("svg", { viewBox, preserveAspectRatio: `xMidYMid ${fit}` }, image, marks));
      },
      (error) => (fallback ? element.replaceWith(...fallback(error)) : element.replaceChildren(html("small", { title: error.message }, "No picture"))),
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

// If the picture cannot be had, fallback is given the error and returns what takes the frame's place.
export const markedPicture = (name, marks, fallback) => frame(name, fetchStored(name), name, { marks, fallback });

export const localPicture = (file, marks) => frame(file, async () => file, file.name, { marks });
