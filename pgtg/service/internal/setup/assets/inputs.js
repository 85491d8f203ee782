"use strict";
// Elements, and the inputs for each kind of value. Text only ever becomes text nodes.

const $ = (selector, within = document) => within.querySelector(selector);

function el(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
}

// say shows a text, with what stands in backticks as code, or hides the element.
function say(element, text, className = element.className) {
  Object.assign(element, {className, hidden: !text});
  element.replaceChildren(...(text ?? "").split("`").map((part, i) => i % 2 ? el("code", {}, part) : part));
}

const sentence = text => text.charAt(0).toUpperCase() + text.slice(1) + (/[.?]$/.test(text) ? "" : ".");
const items = text => text.split(",").map(item => item.trim()).filter(Boolean);
const pairs = text => items(text).map(item => /^([^=]*)=?(.*)$/.exec(item).slice(1).map(side => side.trim()));
// What is no number goes as it was typed, so that the service names the mistake.
const number = text => /^-?\d+(\.\d+)?$/.test(text) ? Number(text) : text;

// formats turn a value into the text of its input, and back.
const formats = {
  number: {read: number},
  list: {show: value => value.join(", "), read: items},
  figures: {
    show: value => typeof value === "object" ? Object.entries(value).map(pair => pair.join(" = ")).join(", ") : value,
    read: text => text.includes("=") ? Object.fromEntries(pairs(text).map(([name, figure]) => [name, number(figure)])) : number(text),
  },
  outputs: {
    show: value => value.map(output => `${output.pin} = ${output.follows}`).join(", "),
    read: text => pairs(text).map(([pin, follows]) => ({pin, follows})),
  },
  json: {
    show: JSON.stringify,
    read(text) {
      try { return JSON.parse(text); } catch { return text; }
    },
  },
};

let lists = 0;

// fieldFor returns the labelled input that edits values[field.key]. An empty one removes the key.
function fieldFor(field, values, changed) {
  const {show = String, read = String} = formats[field.input] ?? {};
  const choices = (field.choices ?? []).map(value => el("option", {value}, value));
  const value = values[field.key];
  const label = el("label", {className: "field"}, el("span", {}, field.label));
  let input = el("input", {autocomplete: "off", autocapitalize: "none", spellcheck: false});
  switch (field.input) {
    case "flag":
      label.classList.add("flag");
      Object.assign(input, {type: "checkbox", checked: !!value});
      break;
    case "choice":
      input = el("select", {}, ...choices);
      input.value = String(value).toLowerCase();
      break;
    case "secret": // a saved one comes as a mask, which typing replaces as a whole
      Object.assign(input, {type: "password", autocomplete: "new-password", value: value ?? ""});
      input.addEventListener("beforeinput", () => input.select(), {once: true});
      break;
    default:
      input.value = value == null ? "" : show(value);
      if (field.input === "number") input.inputMode = "numeric";
      if (choices.length) {
        input.setAttribute("list", label.appendChild(el("datalist", {id: "choices" + lists++}, ...choices)).id);
      }
  }
  input.name = field.key;
  input.oninput = () => {
    const text = field.input === "secret" ? input.value : input.value.trim();
    values[field.key] = field.input === "flag" ? input.checked : text === "" ? undefined : read(text);
    changed();
  };
  label.append(input, el("span", {className: "hint"}, field.hint));
  return label;
}
