// The view of a dropped picture's matches.

import { go, noQuery } from "./address.js";
import { request } from "./api.js";
import { byID, html, notice, plural, svg } from "./dom.js";
import { localPicture, markedPicture } from "./picture.js";

const invitations = {
  histogram: "Give one, and the stored pictures most like it appear.",
  keypoints: "Give one, and the stored pictures that show the same thing appear here. It may be cropped, rotated or slanted.",
};

// A picture that became a histogram is the query of the other view.
const fileOf = (state) => (state.bins ? undefined : state.file);

export async function load(state, database, signal) {
  const file = fileOf(state);
  byID("dropped-caption").textContent = file?.name ?? "";
  byID("dropped").replaceChildren(file ? localPicture(file) : "");
  if (!file) return {};
  const body = await contentsOf(file, database.max_picture_bytes);
  return (await request("page/match", { method: "POST", parameters: { where: state.where }, body, signal })).json();
}

// contentsOf reads a file before it is sent, or a fault of the file would look like one of the network.
async function contentsOf(file, limit) {
  if (file.size > limit) throw new Error(`${file.name} is over the limit of ${limit / 2 ** 20} MiB. Give a smaller copy.`);
  try {
    return new Blob([await file.arrayBuffer()]);
  } catch {
    throw new Error(`${file.name} cannot be read. It may be a folder, or have been moved.`);
  }
}

export function draw(answer, state, database) {
  const file = fileOf(state);
  if (!file) {
    byID("matches").replaceChildren(notice("No picture yet", invitations[database.feature]));
  } else if (answer.bins) {
    go({ view: "search", bins: answer.bins.join() }, { replace: true });
  } else {
    const cards = answer.matches.map((match, i) => matchCard(match, i + 1, database));
    byID("dropped-caption").textContent = `${file.name} · ${plural(answer.keypoints, "keypoint")}`;
    byID("dropped").replaceChildren(localPicture(file, [dots(answer.matches[0]?.query_points ?? [])]));
    byID("matches").replaceChildren(...(cards.length ? cards : [whyNone(state, answer)]));
  }
}

function matchCard(match, rank, database) {
  const marks = [svg("polygon", { class: "outline", points: match.outline.join(" ") }), dots(match.stored_points)];
  const without = (...reason) => [diagram(match, marks), html("p", {}, reason)];
  const figure = !match.is_picture
    ? without("Only its keypoints are stored, so these are the inliers and the query's outline.")
    : database.has_pictures
      ? markedPicture(match.image, marks, (error) => without(error.message))
      : without("To see the picture under its inliers, serve with ", html("code", {}, "--pictures DIR"), ".");
  return html("article", { class: "card" },
    html("header", {},
      html("span", { class: "rank" }, String(rank)),
      html("h2", { title: match.title }, html("bdi", {}, match.title)),
      html("span", { class: "distance", title: "Keypoints that agree on one transform" }, plural(match.stored_points.length, "inlier")),
    ),
    html("div", {}, figure),
  );
}

// diagram shows the marks of a match with no picture under them.
function diagram({ outline, stored_points }, marks) {
  const [[left, width], [top, height]] = [0, 1].map((axis) => {
    const values = [...outline, ...stored_points].map((point) => point[axis]);
    const [least, span] = [Math.min(...values), Math.max(...values) - Math.min(...values)];
    return [least - span / 10, 1.2 * span];
  });
  return html("span", { class: "picture diagram" }, svg("svg", { viewBox: [left, top, width, height].join(" "), "aria-hidden": true }, marks));
}

const dots = (points) => svg("path", { class: "inliers", d: points.map((point) => `M${point}h0`).join("") });

function whyNone({ where }, { keypoints }) {
  if (keypoints === 0) return notice("Nothing to go by", "This picture has no keypoints. Try one with more detail.");
  return notice("No match", `No stored picture ${where.length ? "that passes the filters " : ""}shows the same thing.`);
}

let isAccepting = false;

// acceptPictures says whether a picture may be dropped or pasted, anywhere on the page.
export const acceptPictures = (accept) => (isAccepting = accept);

const find = (file) => file && go({ ...noQuery, view: "match", file });

function onFiles(type, listener) {
  addEventListener(type, (event) => {
    const data = event.dataTransfer ?? event.clipboardData;
    if (!isAccepting || !data?.types.includes("Files")) return;
    // A spreadsheet copies a picture of a cell along with its text.
    if (type === "paste" && event.target === byID("condition") && data.types.includes("text/plain")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    listener?.(data.files[0]);
  });
}

onFiles("dragover");
onFiles("dragleave");
onFiles("drop", find);
onFiles("paste", find);

byID("file").addEventListener("change", ({ target }) => {
  find(target.files[0]);
  target.value = ""; // so that the same file can be chosen again
});
