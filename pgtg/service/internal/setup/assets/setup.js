"use strict";
// The form: a draft of the settings, its edits, and the buttons that send them.

let form; // as the service sent it
let draft; // {radios, devices, options}; an entry is {from: its index in the file, values, element}

const kindsOf = list => list === "radios" ? form.radioKinds : form.deviceKinds;
const kindOf = (list, type) => kindsOf(list).find(kind => kind.type.toLowerCase() === type.toLowerCase());
const isGenius = ({type}) => ["pgxl", "tgxl"].includes(type.toLowerCase());
const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

// edits names only what the operator changed, so a secret's mask is never sent back.
function edits() {
  const all = [];
  const compare = (path, was, is) => same(was, is) || all.push({path, value: is ?? null});
  for (const list of ["radios", "devices"]) {
    const saved = form.values[list] ?? [];
    for (let i = saved.length - 1; i >= 0; i--) {
      if (!draft[list].some(entry => entry.from === i)) all.push({path: `${list}[${i}]`, value: null});
    }
    draft[list].forEach(({from, values}, i) => {
      if (from === undefined) all.push({path: `${list}[${i}]`, value: values});
      else for (const key in values) compare(`${list}[${i}].${key}`, saved[from][key], values[key]);
    });
  }
  for (const {key} of form.options) compare(key, form.values[key], draft.options[key]);
  return all;
}

const send = (path, more) => call(path, {revision: form.revision, edits: edits(), ...more});

// mark puts a mistake under its input, and returns it as a sentence that says where it is.
function mark({error, path}, focus) {
  document.querySelectorAll(".mistake").forEach(element => element.remove());
  document.querySelectorAll("[aria-invalid]").forEach(input => input.removeAttribute("aria-invalid"));
  if (!error) return "";
  const [, list, index, key] = /^(radios|devices)\[(\d+)\]\.?(\w*)/.exec(path) ?? [];
  const entry = draft[list]?.[index];
  const input = [...(entry?.element ?? $("#options")).querySelectorAll("[name]")].find(input => input.name === (entry ? key : path));
  const where = [entry && $("h3", entry.element).textContent, input ? input.parentNode.firstChild.textContent : !entry && path];
  if (input) {
    input.setAttribute("aria-invalid", "true");
    input.after(el("span", {className: "mistake"}, sentence(error)));
    input.closest("details")?.setAttribute("open", "");
    if (focus) input.focus();
  }
  return sentence([where.filter(Boolean).join(", "), error].filter(Boolean).join(": "));
}

let checking;

// changed looks at the draft once typing pauses. Mistakes are shown only by Save and Test.
function changed() {
  say($("#outcome"), edits().length ? "Not saved yet." : "", "muted");
  drawPairing();
  drawHeard();
  clearTimeout(checking);
  const mine = checking = setTimeout(async () => {
    const reply = await send("/check");
    if (mine !== checking || reply.error) return;
    mark(reply);
    say($("#warning"), reply.warning);
  }, 250);
}

// during disables the form while the service works.
async function during(work) {
  const focused = document.activeElement;
  $("#form").disabled = true;
  const result = await work;
  $("#form").disabled = false;
  focused.focus({preventScroll: true});
  return result;
}

async function test(list, entry, results) {
  results.replaceChildren(el("p", {className: "muted"}, "Testing. Nothing is keyed, and a running station may pause meanwhile."));
  const reply = await during(send("/test", {entry: {list, index: draft[list].indexOf(entry)}}));
  const mistake = mark(reply, true);
  results.replaceChildren(...(mistake ? [{tone: "bad", text: mistake}] : reply.findings ?? []).map(({tone, text, advice}) =>
    el("div", {className: "notice " + tone}, el("p", {}, sentence(text)), advice && el("p", {className: "hint"}, sentence(advice)))));
}

function addEntry(list, entry) {
  const kind = kindOf(list, entry.values.type) ?? {name: entry.values.type};
  const results = el("div", {className: "results stack", role: "status"});
  const edited = () => { results.replaceChildren(); changed(); };
  const fields = main => el("div", {className: "fields"},
    ...(kind.fields ?? []).filter(field => field.main === main).map(field => fieldFor(field, entry.values, edited)));
  const remove = () => {
    draft[list].splice(draft[list].indexOf(entry), 1);
    entry.element.remove();
    $(`#${list} .add`).focus();
    settleEmulator(entry.values, list);
    changed();
  };
  const more = fields(false);
  entry.element = el("div", {className: "entry stack"},
    el("div", {className: "row"}, el("h3", {}, kind.name),
      el("button", {type: "button", className: "remove", onclick: remove}, "Remove")),
    fields(true), more.firstChild && el("details", {}, el("summary", {}, "More"), more),
    el("button", {type: "button", className: "test", onclick: () => test(list, entry, results)}, "Test link"), results);
  if (kind.fields?.some(field => field.key === "baud")) $("[name=address]", entry.element)?.setAttribute("list", "serial-ports");
  draft[list].push(entry);
  $(`#${list} .entries`).append(entry.element);
}

function add(list, values) {
  addEntry(list, {values});
  $("input, button", $(".fields", draft[list].at(-1).element))?.focus();
  settleEmulator(values, list);
  changed();
}

// settleEmulator turns the emulator on when a Genius meets a radio that it cannot follow by itself, and off behind a FlexRadio.
function settleEmulator(values, list) {
  const radio = draft.radios[0]?.values.type.toLowerCase();
  const input = $("[name='flexEmulator.enabled']");
  const needed = !!radio && radio !== "flex" && draft.devices.some(entry => isGenius(entry.values));
  const useless = !radio || radio === "flex" && draft.radios.length === 1;
  if (needed && (list === "radios" || isGenius(values)) || useless && list === "radios") {
    input.checked = draft.options[input.name] = needed;
  }
}

function drawPairing() {
  $("#pairing").hidden = !(draft.options["flexEmulator.enabled"] && draft.devices.some(entry => isGenius(entry.values)));
  $("#plan").hidden = $("#pair").hidden = true;
}

async function pair(confirmed) {
  const show = (tone, lines) => {
    Object.assign($("#plan"), {hidden: false, className: "notice " + tone}).replaceChildren(...lines.map(line => el("p", {}, line)));
  };
  $("#pair").hidden = true;
  if (edits().length) return show("warn", ["Save first: pairing works from the saved settings."]);
  show("", [confirmed ? "Pairing. The device reboots, which can take a minute or two." : "Asking the device."]);
  const {lines = [], error} = await during(call("/pair", {confirmed}));
  if (confirmed) await load();
  show(error ? "bad" : confirmed ? "good" : "", error ? [...lines, sentence(error)] : lines);
  $("#pair").hidden = confirmed || !!error;
}

async function save() {
  const mistake = mark(await during(send("/save")), true);
  if (mistake) return say($("#outcome"), mistake, "notice bad");
  clearTimeout(checking);
  checking = null;
  await load();
  const next = !draft.radios.length ? "" : $("#pairing").hidden
    ? "Once the links below are green, transmit at low power." : "Pair the Genius below, if you have not yet, and then transmit at low power.";
  say($("#outcome"), "Saved. " + next, "notice good");
}

async function load() {
  const reply = await call("");
  if (reply.error) return say($("#refusal"), sentence(reply.error), "notice bad");
  form = reply;
  scene.lamps = []; // those of the station before a save
  draft = {radios: [], devices: [], options: {...form.values}};
  for (const list of ["radios", "devices"]) {
    const menu = $(`#${list} .add`);
    menu.replaceChildren(el("option", {value: ""}, menu.ariaLabel + "…"), ...kindsOf(list).map(kind => el("option", {value: kind.type}, kind.name)));
    menu.onchange = () => { add(list, {type: menu.value}); menu.value = ""; };
    $(`#${list} .entries`).replaceChildren();
    (form.values[list] ?? []).forEach((values, from) => addEntry(list, {from, values: {...values}}));
  }
  $("#options .fields").replaceChildren(...form.options.map(field => fieldFor(field, draft.options, changed)));
  $("#save").textContent = form.exists ? "Save" : "Save and start";
  $("#form").disabled = !!form.refusal;
  say($("#refusal"), form.refusal, "notice warn");
  say($("#file"), (form.exists ? "Changes `" : "Creates `") + form.file + "`");
  say($("#warning"), form.warning);
  say($("#restart"), form.restart?.length ? `Start the program again for the change to \`${form.restart.join("`, `")}\` to take effect.` : "");
  drawPairing();
  drawScene();
}

$("#save").onclick = save;
$("#ask").onclick = () => pair(false);
$("#pair").onclick = () => pair(true);
addEventListener("beforeunload", event => form && edits().length && event.preventDefault());
load().then(() => form && poll());
