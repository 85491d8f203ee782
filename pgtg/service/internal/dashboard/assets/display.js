// The frequency, the TX indicator, the notices and the links.
"use strict";

const phaseWords = {unknown: "––", rx: "RX", held: "PTT", tx: "TX", tune: "TUNE"};
const linkWords = {up: "Connected", down: "Down", connecting: "Connecting", stopped: "Stopped", unwatched: ""};
const linkTones = {up: "good", down: "bad", connecting: "warn"};

const onAir = (view) => ["tx", "tune", "held"].includes(view.phase);

function showBridge(words, colour) {
  put($("#bridge-text"), words);
  tone($("#bridge"), colour);
}

function showPhase(phase, note) {
  $("#display").dataset.phase = phase;
  put($("#phase-text"), phaseWords[phase]);
  put($("#phase-note"), note);
}

function showDisplay(view) {
  const down = view.links?.find((link) => link.state === "down");
  if (view.error) showBridge("Failed", "bad");
  else if (down) showBridge(`${down.role} down`, "bad");
  else if (view.bridge === "Running") showBridge("Running", "good");
  else if (view.running) showBridge("Connecting", "warn");
  else showBridge(view.bridge === "ReadyToStart" ? "Stopped" : view.bridge, "warn");

  const notes = {unknown: view.running ? "no radio" : "stopped", rx: "receive", held: "RF held"};
  showPhase(view.phase, notes[view.phase] ?? clock(view.txSeconds));
  showRadio(view.radio);
  showVerdict(view);
  showNotices(view);
  fill($("#link-list"), view.links ?? [], copyOf("#link-template"), (row, link) => showLink(row, link, view.links));
  const where = view.radio.stale ? "" : view.radio.hz ? (view.radio.hz / 1e6).toFixed(3) : view.radio.band;
  document.title = [view.faults && "FAULT", onAir(view) && phaseWords[view.phase], where, "shack"].filter(Boolean).join(" · ");
}

function showRadio(radio) {
  const digits = String(radio.hz).padStart(7, "0");
  const [khz, hz, unit] = radio.hz ? [`${digits.slice(0, -6)}.${digits.slice(-6, -3)}`, `.${digits.slice(-3)}`, "MHz"]
    : radio.band ? [radio.band, "", ""] : ["––.–––", "", "MHz"];
  put($("#khz"), khz);
  put($("#hz"), hz);
  put($("#unit"), radio.stale && (radio.hz || radio.band) ? `${unit} stale` : unit);
  $("#display").classList.toggle("stale", radio.stale);

  const facts = {band: radio.band ?? (radio.stale ? "unknown" : "none"), mode: radio.mode, port: radio.antenna, drive: radio.driveWatts && `${Math.round(radio.driveWatts)} W`};
  for (const [id, text] of Object.entries(facts)) {
    put($(`#${id}`), text || "");
    $(`#${id}`).parentElement.hidden = !text;
  }
  mark($("#dial-marks"), radio.lowHz, radio.highHz, innerWidth < 600 ? 5 : 9, (x) => (x / 1e6).toFixed(x % 1e4 ? 3 : 2));
  $("#needle").hidden = !radio.hz || !radio.band;
  $("#needle").style.left = percent(radio.hz, radio.lowHz, radio.highHz);
}

// showVerdict tells how the present transmission was handled, or else the last.
function showVerdict(view) {
  const tx = view.transmission;
  let title = "", why = "No transmission yet", colour;
  if (tx?.inhibited) [title, why, colour] = ["transmit inhibited", capital(tx.why), "bad"];
  else if (tx?.inLine) [title, why, colour] = ["amplifier in line", tx.latencyMs ? `Confirmed in ${tx.latencyMs.toFixed(1)} ms` : "", "good"];
  else if (tx) [title, why, colour] = ["amplifier not keyed", capital(tx.why), tx.routine ? undefined : "warn"];
  put($("#verdict-title"), tx && !onAir(view) ? `Last TX: ${title}` : capital(title));
  put($("#verdict-why"), why);
  tone($("#verdict"), colour);
}

function showNotices(view) {
  $("#fault").hidden = !view.faults;
  fill($("#faults"), view.faults ?? [], () => {
    const line = tag("p")();
    line.append(tag("strong")(), " ", tag("span")());
    return line;
  }, (line, fault) => {
    put(line.firstElementChild, `${fault.device} fault:`);
    put(line.lastElementChild, fault.text);
  });
  say($("#failure"), view.error && `The station has failed and will start again: ${view.error}`);
  say($("#blocked"), view.blockedSeconds ? `The TX time limit was reached. Transmitting is blocked for ${view.blockedSeconds} s more.` : "");
  $("#warnings").hidden = !view.warnings;
  fill($("#warnings"), view.warnings ?? [], tag("p", "notice warn"), put);
  $("#notices").hidden = $$("#notices > *").every((notice) => notice.hidden);
}

function showLink(row, link, links) {
  row.dataset.role = link.role;
  row.dataset.state = link.state;
  tone(row, linkTones[link.state]);
  put($(".role", row), link.role);
  put($(".state", row), linkWords[link.state]);
  put($(".name", row), link.name);
  put($(".detail", row), link.detail ?? "");
  // An amplifier, its own tuner and its software key share one link, and so one error.
  const first = links.find((other) => other.error === link.error);
  const error = first === link ? link.error : `as for the ${first.role.toLowerCase()}`;
  say($(".error", row), link.error && (link.state === "down" ? error : `Last error, ${ago(link.errorAgeSeconds ?? 0)}: ${error}`));
}

function ago(seconds) {
  const [size, unit] = [[86400, "d"], [3600, "h"], [60, "min"]].find(([size]) => seconds >= size) ?? [];
  return size ? `${Math.floor(seconds / size)} ${unit} ago` : "just now";
}
