// What the dashboard's scripts share. They are classic scripts, since an import
// would not carry the token. Text from the station is only ever set as text.
"use strict";

const $ = (selector, root = document) => root.querySelector(selector);
const $$ = (selector, root = document) => [...root.querySelectorAll(selector)];

// put sets an element's text, and leaves it be if that is the same, so that a
// selection stays and a screen reader does not repeat it.
function put(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

// say is put for an element that is hidden while it has nothing to say.
function say(element, text) {
  put(element, text ?? "");
  element.hidden = !text;
}

function tone(element, name) {
  for (const each of ["good", "warn", "bad"]) element.classList.toggle(each, each === name);
}

// fill gives parent one child for each item, keeping the children that it has.
function fill(parent, items, make, show) {
  while (parent.children.length > items.length) parent.lastElementChild.remove();
  while (parent.children.length < items.length) parent.append(make());
  items.forEach((item, i) => show(parent.children[i], item));
}

const tag = (name, className = "") => () => Object.assign(document.createElement(name), {className});
const copyOf = (template) => () => $(template).content.firstElementChild.cloneNode(true);
const percent = (x, low, high) => `${100 * Math.min(1, Math.max(0, (x - low) / (high - low)))}%`;
const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const clock = (seconds) => `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;

// roundSteps returns round numbers from low to high, in at most that many steps.
function roundSteps(low, high, most) {
  const decade = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = decade * [1, 2, 2.5, 5, 10].find((n) => (high - low) / (n * decade) <= most);
  const steps = [];
  for (let i = Math.ceil(low / step); i * step <= high; i++) steps.push(i * step);
  return steps;
}

// mark writes labels along a scale.
function mark(parent, low, high, most, label) {
  fill(parent, high > low ? roundSteps(low, high, most) : [], tag("span"), (element, x) => {
    put(element, label(x));
    element.style.left = percent(x, low, high);
    element.className = x === low ? "first" : x === high ? "last" : "";
  });
}

function withToken(path) {
  const token = new URLSearchParams(location.search).get("token");
  return token ? `${path}?token=${encodeURIComponent(token)}` : path;
}

// refusalOf returns the words of an answer that is an error.
async function refusalOf(response) {
  const body = await response.json().catch(() => ({}));
  return body.error ?? `the service answered ${response.status}`;
}
