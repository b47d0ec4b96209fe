// Building elements. Strings become text nodes, so nothing is ever parsed as markup.

export const byID = (id) => document.getElementById(id);

export const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// fill leaves out the attributes that are undefined, and the children that are empty.
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter(Boolean));
  return element;
}

// notice stands where there is nothing to show, and says what to do about it.
export const notice = (title, ...advice) => html("div", { class: "notice" }, html("h2", {}, title), html("p", {}, advice));

// offer fills a select with [value, label] pairs and chooses one, which an address may have made up.
export function offer(select, choices, chosen) {
  if (!choices.some(([value]) => value === chosen)) choices = [...choices, [chosen, chosen]];
  select.replaceChildren(...choices.map(([value, label]) => new Option(label, value)));
  select.value = chosen;
}

export const numerals = (...numbers) => numbers.map((n) => [String(n), String(n)]);

export const count = (n) => n.toLocaleString("en");

export const plural = (n, noun) => `${count(n)} ${noun}${n === 1 ? "" : "s"}`;
