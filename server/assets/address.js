// The state of the page, which lives after the # of its address.

const defaults = {
  view: "records",
  offset: "0",
  id: "", // the query is a stored record,
  bins: "", // or these weights, starting at this edge
  edge: "0",
  metric: "embedding",
  rotation: "",
  k: "12",
  colour: "cluster", // or "key:" and a key of the metadata
  clusters: "4",
};

export const noQuery = { id: "", bins: "", edge: defaults.edge, file: undefined };

// A dropped file is too large for an address, so its step of the history has a key to it.
const files = new Map();

export function current() {
  const given = new URLSearchParams(location.hash.slice(1));
  const state = { where: given.getAll("where"), file: files.get(history.state?.fileKey) };
  for (const [name, value] of Object.entries(defaults)) state[name] = given.get(name) || value;
  return state;
}

// link returns the address of the present state with some changes.
export function link(changes) {
  const state = { ...current(), ...changes };
  const parameters = new URLSearchParams();
  for (const [name, value] of Object.entries(defaults)) {
    if (String(state[name]) !== value) parameters.set(name, state[name]);
  }
  for (const condition of state.where) parameters.append("where", condition);
  return "#" + String(parameters).replaceAll("%2C", ",").replaceAll("%2F", "/");
}

export const neighboursLink = (id) => link({ ...noQuery, view: "search", id });

// visit goes to an address. Unless told to replace the present one, it adds a step for Back to undo.
export function visit(address, file, { replace = false } = {}) {
  const isSame = address === link({}) && file === current().file;
  const fileKey = file && `${performance.timeOrigin} ${files.size}`; // not one from before a reload
  if (file) files.set(fileKey, file);
  history.replaceState({ ...history.state, scroll: scrollY }, "");
  history[replace || isSame ? "replaceState" : "pushState"]({ fileKey }, "", address);
  dispatchEvent(new Event("statechange"));
}

// restoreScroll returns to where the page was left. The browser tries too, but before the view has been filled.
export function restoreScroll() {
  if (history.state?.scroll !== undefined) scrollTo(0, history.state.scroll);
}

// go visits the present state with some changes.
export const go = (changes, options) => visit(link(changes), { ...current(), ...changes }.file, options);

// preview shows a change that is still being made, and keeps it out of the history.
export function preview(changes) {
  dispatchEvent(new CustomEvent("statepreview", { detail: { ...current(), ...changes, isPreview: true } }));
}

// takeToken returns the token that the address holds, if any, and removes it from there.
export function takeToken() {
  const token = location.hash.match(/[#&]token=([^&]*)/)?.[1];
  if (token === undefined) return undefined;
  history.replaceState(history.state, "", link({}));
  return new URLSearchParams("token=" + token.replaceAll("+", "%2B")).get("token");
}
